import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pydantic import ValidationError
from pypdf import PdfReader

from drainplan.deliverables.crew.stations import stake_pipes
from drainplan.deliverables.drawings.crew_plans import write_plans
from drainplan.deliverables.drawings.labels import Labels
from drainplan.errors import InputError
from drainplan.settings.drawings import DrawingSettings
from drainplan.spacing.model import DitchSection
from tests.deliverables.drawings.designs import HOSTILE, NO_NETWORK, NOTE, with_settings
from tests.deliverables.drawings.pdf_marks import read_pages

both = pytest.mark.parametrize("case", ["plain", "awkward"])


def plans(drawn):
    return read_pages(drawn.folder / "crew" / "plans.pdf")


def redrawn(result, folder):
    write_plans(result, stake_pipes(result.network, result.surfaces.terrain, 25), folder / "plans.pdf")
    return read_pages(folder / "plans.pdf")


def stated_scale(page):
    found = re.search(r"(?:Scale|Escala) 1:(\d+)", page.words)
    return found and int(found[1])


def to_paper(page):
    """From the ground to the page, by the page's own grid figures and stated scale."""
    origin = []
    for axis, letter in enumerate("EN"):
        figure = next(each for each in page.texts if re.fullmatch(rf"{letter} \d+", each.text))
        origin.append(figure.box.centroid.coords[0][axis] - int(figure.text[2:]) * 1000 / stated_scale(page))
    return lambda xy: xy * 1000 / stated_scale(page) + origin


@both
def test_pipes_lie_where_the_stated_scale_and_the_grid_put_them(case, request):
    drawn = request.getfixturevalue(case)
    found = set()
    for page in filter(stated_scale, plans(drawn)[1:]):
        for pipe in drawn.result.network.pipes:
            expected = to_paper(page)(pipe.xyz[:, :2])
            # 0.02 mm on the page is 15 mm on the ground at 1:750.
            if any(line.shape == expected.shape and np.allclose(line, expected, 0, 0.02) for line in page.lines):
                found.add(pipe.id)
    # On several sheets, the long collector is whole on none.
    assert {pipe.id for pipe in drawn.result.network.pipes} - found <= {"A-C3"}


@both
def test_the_scale_bar_is_as_long_as_the_stated_scale_makes_it(case, request):
    pages = list(filter(stated_scale, plans(request.getfixturevalue(case))))
    assert len(pages) == {"plain": 2, "awkward": 5}[case]
    for page in pages:
        unit = page.find("m")
        figures = [t for t in page.texts if t.text.isdigit() and 0 < t.y - unit.y < 4 and abs(t.x - unit.x) < 55]
        measured_mm = figures[-1].box.centroid.x - figures[0].box.centroid.x
        assert measured_mm == pytest.approx(int(figures[-1].text) * 1000 / stated_scale(page), abs=0.01)


@both
def test_every_pipe_is_labelled_with_its_diameter_length_and_grade(case, request):
    drawn = request.getfixturevalue(case)
    labels = {each.text for page in plans(drawn) for each in page.texts}
    for pipe in drawn.result.network.pipes:
        grade = "0.20%" if pipe.role == "collector" else "0.15–0.45%"  # as fishbone() lays them
        assert f"{pipe.id}  Ø{pipe.inner_mm:g}  {pipe.line.length:.1f} m  {grade}" in labels


@both
def test_a_label_lies_nearest_to_its_own_pipe_or_has_a_leader_to_it(case, request):
    drawn = request.getfixturevalue(case)
    for page in filter(stated_scale, plans(drawn)[1:]):
        lines = {pipe.id: shapely.transform(pipe.line, to_paper(page)) for pipe in drawn.result.network.pipes}
        strokes = [shapely.points(line) for line in page.lines if len(line) == 2]
        for label in page.texts:
            if (name := label.text.split("  ")[0]) in lines:
                beside = min(lines, key=lambda other: lines[other].distance(label.box.centroid)) == name
                assert beside or any(lines[name].distance(a) < 0.05 and label.box.distance(b) < 1 for a, b in strokes)


@both
def test_no_text_overlaps_another_or_leaves_the_paper(case, request):
    for page in plans(request.getfixturevalue(case)):
        assert page.overlaps() == []
        assert shapely.box(0, 0, *page.size_mm).buffer(-5).contains([each.box for each in page.texts]).all()


def test_no_label_hides_a_junction_or_a_pipes_end(plain):
    page = plans(plain)[1]
    ends = shapely.multipoints(
        [to_paper(page)(pipe.xyz[end, :2]) for pipe in plain.result.network.pipes for end in (0, -1)]
    )
    assert [each.text for each in page.texts if "Ø" in each.text and each.box.intersects(ends)] == []


def test_the_plans_use_no_colour(awkward):
    assert all(red == green == blue for page in plans(awkward) for red, green, blue in page.colours)


def test_a_benchmark_is_never_invented(plain, awkward):
    assert all("to be set on site" in page.words for page in plans(plain))
    assert all("Nail in <gate>, cota 100.512 m" in page.words and "NAVD88" in page.words for page in plans(awkward))
    assert "BN 100.512" in plans(awkward)[0].words


@pytest.mark.parametrize("name", ["plans.pdf", "profiles.pdf"])
def test_every_sheet_carries_the_note_the_name_as_typed_and_the_warning_not_to_build(plain, awkward, name):
    for page in read_pages(awkward.folder / "crew" / name):
        assert NOTE in page.words and HOSTILE in page.words and "NO CONSTRUIR" in page.words
    assert not any("DO NOT BUILD" in page.words for page in read_pages(plain.folder / "crew" / name))


def test_the_last_page_holds_the_notes_for_this_design(plain, awkward):
    notes = plans(plain)[-1].words
    for subject in ("envelope", "Bed the pipe", "15 to 30 cm", "Protect each outlet", "Inspect", "at least 0.7 m"):
        assert subject in notes
    assert "pumped" not in notes
    pumped = plans(awkward)[-1].words
    assert (
        "Antes de excavar" in pumped and "2.8 L/s, con 1.25 m de altura" in pumped and "rejilla abatible" not in pumped
    )


@pytest.mark.parametrize(("paper", "size_mm"), [("Letter", (279.4, 215.9)), ("Tabloid", (431.8, 279.4))])
def test_american_papers_have_their_size_and_no_overlaps(fishbone_design, tmp_path, paper, size_mm):
    pages = redrawn(with_settings(fishbone_design, {"paper": paper}, language="es", note=NOTE * 30), tmp_path)
    assert {page.size_mm for page in pages} == {size_mm}
    assert [pair for page in pages for pair in page.overlaps()] == []


def test_open_ditches_get_their_section_and_no_talk_of_pipe(fishbone_design, tmp_path):
    ditches = [replace(pipe, inner_mm=0, ditch=DitchSection(0.6, 1.5, 0.2)) for pipe in fishbone_design.network.pipes]
    pages = redrawn(replace(fishbone_design, network=replace(fishbone_design.network, pipes=tuple(ditches))), tmp_path)
    assert "A-C1  ditch  13.0 m" in pages[1].words and "Ø0" not in pages[1].words
    assert "bed 0.6 m wide, with sides of 1.5 horizontal" in pages[-1].words and "envelope" not in pages[-1].words


def test_an_empty_network_says_so(fishbone_design, tmp_path):
    assert "no drains to install" in redrawn(replace(fishbone_design, network=NO_NETWORK), tmp_path)[-1].words


def test_a_scale_too_small_for_the_labels_gives_way_and_the_sheet_says_so(fishbone_design, tmp_path, monkeypatch):
    monkeypatch.setattr(Labels, "pointing", lambda *_, **__: False)  # as on a sheet with no room for a framed label
    one_pipe = replace(fishbone_design, network=replace(NO_NETWORK, pipes=fishbone_design.network.pipes[-1:]))
    sheet = redrawn(with_settings(one_pipe, {"plan_scale": 10_000}), tmp_path)[1]
    assert stated_scale(sheet) <= 2500 and sheet.overlaps() == []
    assert f"Drawn at 1:{stated_scale(sheet)}: the labels do not fit at the 1:10000" in sheet.words


def test_labels_that_fit_at_no_scale_are_refused(fishbone_design, tmp_path):
    long_names = [replace(pipe, id=pipe.id * 80) for pipe in fishbone_design.network.pipes[:1]]
    crowded = replace(fishbone_design, network=replace(fishbone_design.network, pipes=tuple(long_names)))
    with pytest.raises(InputError, match="do not fit on the plans even at 1:100"):
        redrawn(with_settings(crowded, {"paper": "A4", "plan_scale": 200}), tmp_path)


def test_the_order_not_to_build_stands_inside_the_border_where_no_printer_cuts_it_off(awkward):
    for page in plans(awkward):
        alert = next(each for each in page.texts if each.text.startswith("NO CONSTRUIR"))
        assert alert.box.bounds[1] > 10 + 24  # the margin and the title block


def test_the_notes_tell_of_drains_that_arrive_too_high_for_a_tee(plain, tmp_path):
    assert "riser" not in plans(plain)[-1].words
    *others, last = plain.result.network.pipes
    raised = replace(last, line=shapely.LineString(last.xyz + np.array([0, 0, 0.525])))
    network = replace(plain.result.network, pipes=(*others[:3], raised))
    # It entered 0.1 m above the invert of a pipe of 125 mm.
    assert "them: 1, by up to 0.50 m" in redrawn(replace(plain.result, network=network), tmp_path)[-1].words


def test_a_note_that_would_fill_the_sheet_is_refused(fishbone_design, tmp_path):
    with pytest.raises(InputError, match="do not fit the title block on A4"):
        redrawn(with_settings(fishbone_design, {"paper": "A4"}, note=NOTE * 300), tmp_path)


def test_the_same_design_gives_the_same_file(plain, tmp_path):
    redrawn(plain.result, tmp_path)
    assert (tmp_path / "plans.pdf").read_bytes() == (plain.folder / "crew" / "plans.pdf").read_bytes()


def test_a_name_outside_western_europe_is_kept(fishbone_design, tmp_path):
    redrawn(with_settings(replace(fishbone_design, network=NO_NETWORK), name="Łąka Δέλτα"), tmp_path)
    assert "Łąka Δέλτα" in PdfReader(tmp_path / "plans.pdf").pages[0].extract_text()


def test_half_a_benchmark_position_is_refused():
    with pytest.raises(ValidationError, match="both x and y"):
        DrawingSettings(benchmark={"name": "Nail", "level_m": 100, "x": 5})
