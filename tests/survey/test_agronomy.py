import pytest

from drainplan.errors import InputError
from drainplan.project import Project
from drainplan.survey.agronomy import read_agronomy


def crop_of(name, folder=None, rows=None):
    if rows:
        (folder / "crops.csv").write_text(rows, encoding="utf-8")
    return read_agronomy(Project(crop={"name": name, "table": str(folder / "crops.csv") if rows else None})).crop


@pytest.mark.parametrize("name", ["maize", "Maíz", "MAIZ"])
def test_a_crop_is_found_by_either_name_in_any_case(name):
    crop = crop_of(name)
    assert (crop.kg_coast, crop.kg_arid, crop.root_depth_m, crop.water_table_depth_m) == (0.75, 0.85, 0.7, 0.9)


def test_the_illegible_yield_of_oats_is_left_out():
    # Van Hoorn (1958), as printed in Goicochea's notes.
    oats = crop_of("oats")
    assert (oats.yield_depth_m, oats.yield_pct) == ((0.4, 0.6, 0.9, 1.5), (49, 74, 85, 100))


def test_the_users_table_changes_cells_and_adds_crops(tmp_path):
    rows = "crop;root_depth_cm;water_table_depth_m\nmaíz;90;\nquinoa;50;0,8\n"
    maize, quinoa = crop_of("maize", tmp_path, rows), crop_of("quinoa", tmp_path, rows)
    assert (maize.root_depth_m, maize.water_table_depth_m, maize.kg_arid) == (0.9, 0.9, 0.85)
    assert (quinoa.root_depth_m, quinoa.water_table_depth_m, quinoa.kg_arid) == (0.5, 0.8, None)


@pytest.mark.parametrize(
    ("name", "rows", "cause"),
    [
        ("maze", None, 'Did you mean "maize"'),
        ("maize", "crop,root_depth_m\nmaize,90\n", r"crops\.csv, row 2"),
        ("maize", "crop,root_depth_m\nmaize,0.9\nMaize,0.8\n", "row 3: .* a second time"),
    ],
)
def test_a_wrong_name_or_row_is_refused(tmp_path, name, rows, cause):
    with pytest.raises(InputError, match=cause):
        crop_of(name, tmp_path, rows)
