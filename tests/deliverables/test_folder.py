import errno
import json
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from drainplan.deliverables import folder, folder_swap
from drainplan.deliverables.folder import check_folder, publish
from drainplan.errors import OutputError
from drainplan.survey.checksums import InputPaths

SHAPEFILE = [f"shapefiles/laterals.{part}" for part in ("shp", "shx", "dbf", "prj", "cpg", "qml")]
FIRST = {"summary.json": "first", "design.gpkg": "first", "maps/layout.png": "first", "crew/plans.pdf": "first"}
SECOND = {"summary.json": "second", "design.gpkg": "second", "maps/layout.png": "second", "rasters/k.tif": "second"}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def run(out, files, job="design", **options):
    with publish(out, job, **options) as publication:
        write(publication.staging, files)
    return publication


def contents(out):
    files = (path for path in out.rglob("*") if path.is_file() and ".drainplan" not in path.parts)
    return {path.relative_to(out).as_posix(): path.read_text(encoding="latin-1") for path in files}


def everything(out):
    return {path: path.is_file() and path.read_bytes() for path in out.rglob("*")}


def notices(publication):
    assert all(notice.text("es") != notice.text("en") for notice in publication.notices)
    return " ".join(notice.text("en") for notice in publication.notices)


@pytest.fixture
def out(tmp_path):
    run(tmp_path / "Peña 1", FIRST)
    return tmp_path / "Peña 1"


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(folder_swap, "_RETRY_PAUSES_S", (0,))
    monkeypatch.setattr(folder, "_WAIT_TO_START_S", 0.05)


def test_a_rerun_replaces_our_files_removes_stale_ones_and_leaves_foreign_ones(out):
    foreign = {"notes.txt": "mine", "maps/photo.png": "mine"}
    write(out, foreign)
    assert not run(out, SECOND).notices
    assert contents(out) == SECOND | foreign
    assert not (out / "crew").exists()


def test_a_moved_folder_is_still_known_as_ours(out, tmp_path):
    moved = out.rename(tmp_path / "moved")
    run(moved, SECOND)
    assert contents(moved) == SECOND


@pytest.mark.parametrize("name", ["rasters/k.tif", "rasters", "rasters/k.tif/inside.txt"])
def test_something_foreign_in_the_way_is_named_and_nothing_changes(out, name):
    write(out, {name: "mine"})
    before = everything(out)
    with pytest.raises(OutputError, match=r"holds rasters.*no record"):
        run(out, SECOND)
    assert everything(out) == before


@pytest.mark.parametrize("name", ["summary.json", "design.gpkg"])
def test_results_copied_without_their_record_are_refused_before_the_computation(tmp_path, name):
    write(tmp_path, {name: "[1]"})
    with pytest.raises(OutputError, match=rf"(?s){name}.*hidden folder \.drainplan"):
        check_folder(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_each_edit_of_our_file_is_kept_under_a_name_of_its_own(out):
    write(out, {"design.gpkg": "edit one", "crew/plans.pdf": "signed"})
    assert "design_edited_1.gpkg" in notices(run(out, SECOND))
    write(out, {"design.gpkg": "edit two"})
    assert "design_edited_2.gpkg" in notices(run(out, SECOND))
    kept = {"design_edited_1.gpkg": "edit one", "design_edited_2.gpkg": "edit two", "crew/plans_edited_1.pdf": "signed"}
    assert contents(out) == SECOND | kept


def test_a_shapefile_with_one_edited_part_is_kept_whole(out):
    run(out, FIRST | dict.fromkeys(SHAPEFILE, "first"))
    write(out, {"shapefiles/laterals.dbf": "edited", "shapefiles/laterals.qix": "index"})
    said = notices(run(out, SECOND | dict.fromkeys(SHAPEFILE, "second")))
    kept = {name: text for name, text in contents(out).items() if "_edited_1" in name}
    assert kept == {name.replace(".", "_edited_1."): "edited" if "dbf" in name else "first" for name in SHAPEFILE}
    assert "laterals_edited_1.shp" in said
    assert "laterals.qix" in said and contents(out)["shapefiles/laterals.qix"] == "index"


def test_edits_that_are_only_in_a_geopackages_log_are_kept_with_it(out, tmp_path):
    with publish(out, "design") as publication, closing(sqlite3.connect(publication.staging / "design.gpkg")) as file:
        file.executescript("pragma journal_mode = wal; create table pipes (id)")
    # What a QGIS that crashed leaves behind: the file as it was, and the saved edit in its log.
    with closing(sqlite3.connect(shutil.copy(out / "design.gpkg", tmp_path / "open.gpkg"))) as file:
        file.executescript("insert into pipes values ('mine')")
        shutil.copy(tmp_path / "open.gpkg-wal", out / "design.gpkg-wal")
    run(out, SECOND)
    assert not (out / "design.gpkg-wal").exists()
    with closing(sqlite3.connect(out / "design_edited_1.gpkg")) as file:
        assert file.execute("select id from pipes").fetchall() == [("mine",)]


def test_the_empty_log_of_a_geopackage_that_was_only_viewed_is_no_edit(out):
    write(out, {"design.gpkg-wal": "", "design.gpkg-shm": "index"})
    assert not run(out, SECOND).notices
    assert contents(out) == SECOND


@pytest.mark.parametrize("drawing", ["first", "redrawn"])
def test_our_geopackage_given_as_the_layout_is_kept_whether_edited_or_not(out, drawing):
    write(out, {"design.gpkg": drawing})
    said = notices(run(out, SECOND, inputs=InputPaths(one_off=(out / "maps" / ".." / "design.gpkg",))))
    assert contents(out) == SECOND | {"design_edited_1.gpkg": drawing}
    assert "Your drawing" in said


def test_a_result_that_the_project_names_as_an_input_is_never_replaced_or_removed(out):
    with pytest.raises(OutputError, match="is an input"):
        run(out, SECOND, inputs=InputPaths(standing=(out / "design.gpkg",)))
    assert contents(out) == FIRST
    assert "left in place" in notices(run(out, SECOND, inputs=InputPaths(standing=(out / "crew/plans.pdf",))))
    assert contents(out) == SECOND | {"crew/plans.pdf": "first"}


def test_a_design_replaces_a_survey_and_a_survey_goes_beside_a_design(tmp_path):
    assert run(tmp_path, FIRST, "survey").folder == tmp_path
    run(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND
    survey = run(tmp_path, FIRST, "survey")
    assert survey.folder == tmp_path / "survey" and "holds a design" in notices(survey)
    run(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {f"survey/{name}": text for name, text in FIRST.items()}


def test_a_different_design_removes_the_simulation_but_not_the_runoff(out):
    for job in ("simulation", "runoff"):
        assert run(out, {"summary.json": job}, job).folder == out / job
    assert not run(out, FIRST).notices
    assert contents(out) == FIRST | {"simulation/summary.json": "simulation", "runoff/summary.json": "runoff"}
    assert "drainplan simulate" in notices(run(out, SECOND))
    assert contents(out) == SECOND | {"runoff/summary.json": "runoff"}


def test_a_simulation_of_a_design_that_was_replaced_meanwhile_is_refused(out):
    stamp = check_folder(out, "simulation")
    run(out, {"summary.json": "in time"}, "simulation", based_on=stamp)
    run(out, SECOND)
    with pytest.raises(OutputError, match="replaced the design"):
        run(out, {"summary.json": "too late"}, "simulation", based_on=stamp)
    assert contents(out) == SECOND


@pytest.mark.parametrize("name", ["summary.json", ".drainplan/files.json"])
def test_a_newer_format_is_refused(out, name):
    write(out, {name: '{"format": 2}'})
    before = everything(out)
    with pytest.raises(OutputError, match=r"format 2.*Upgrade"):
        check_folder(out)
    with pytest.raises(OutputError, match=r"format 2.*Upgrade"):
        run(out, SECOND)
    assert everything(out) == before


@pytest.mark.parametrize("record", ["{", json.dumps({"jobs": {"design": {"../wells.csv": "0"}}})])
def test_a_damaged_record_is_refused(out, record):
    write(out, {".drainplan/files.json": record})
    with pytest.raises(OutputError, match="damaged"):
        run(out, SECOND)
    assert contents(out) == FIRST


def test_a_file_given_as_the_folder_is_refused(out):
    with pytest.raises(OutputError, match="is a file"):
        check_folder(out / "design.gpkg")
    with pytest.raises(OutputError, match="Nothing was written"):
        check_folder(out / "design.gpkg" / "below")


@pytest.mark.parametrize(
    ("failure", "seen_as"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), OutputError),
        (sqlite3.OperationalError("database or disk is full"), OutputError),
        (ZeroDivisionError(), ZeroDivisionError),
    ],
)
def test_a_failure_while_writing_leaves_all_as_it_was_and_no_new_folder(out, tmp_path, failure, seen_as):
    before = everything(tmp_path)
    for target in (out, tmp_path / "new" / "deeper"):
        check_folder(target)
        with pytest.raises(seen_as), publish(target, "design") as publication:
            write(publication.staging, SECOND)
            raise failure
    assert everything(tmp_path) == before


@pytest.mark.parametrize("locked", FIRST)
def test_a_file_that_windows_will_not_release_leaves_the_earlier_results(out, monkeypatch, locked):
    write(out, {"design.gpkg": "edited"})
    before, rename = everything(out), Path.rename

    def refuse(source, target):
        if source == out / locked:
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refuse)
    with pytest.raises(OutputError, match=f"{Path(locked).name}.*QGIS, Excel"):
        run(out, SECOND)
    assert everything(out) == before


def copies_at_each_rename(out, copies, monkeypatch, action):
    """The folder as a kill would leave it before and after each rename that `action` makes."""
    rename, states = Path.rename, []

    def copy_and_rename(source, target):
        states.append(shutil.copytree(out, copies / f"{len(states)}"))
        rename(source, target)
        states.append(shutil.copytree(out, copies / f"{len(states)}"))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", copy_and_rename)
        action()
    return states


def test_a_kill_at_any_step_of_the_swap_or_of_its_undoing_never_mixes_and_is_undone(out, tmp_path, monkeypatch):
    write(out, {"design.gpkg": "edited"})
    before = contents(out)
    states = copies_at_each_rename(out, tmp_path / "swap", monkeypatch, lambda: run(out, SECOND))
    states += copies_at_each_rename(states[-1], tmp_path / "undo", monkeypatch, lambda: check_folder(states[-1]))
    assert len(states) == 2 * 2 * (len(FIRST) + len(SECOND) + 2)
    for state in states:
        seen = contents(state)
        assert not {"first", "second"} <= set(seen.values())
        assert "summary.json" not in seen or seen in (before, SECOND | {"design_edited_1.gpkg": "edited"})
        check_folder(state)
        assert contents(state) == before
        run(state, SECOND)
        assert contents(state) == SECOND | {"design_edited_1.gpkg": "edited"}


def test_a_file_edited_after_a_killed_swap_is_not_lost_in_the_undoing(out, tmp_path, monkeypatch):
    state = copies_at_each_rename(out, tmp_path / "swap", monkeypatch, lambda: run(out, SECOND))[-1]
    write(state, {"design.gpkg": "edited"})
    with pytest.raises(OutputError, match="another name"):
        check_folder(state)
    (state / "design.gpkg").rename(state / "mine.gpkg")
    check_folder(state)
    assert contents(state) == FIRST | {"mine.gpkg": "edited"}


SIGNALLED_RUN = """
import json, os, pathlib, sys
from drainplan.deliverables.folder import publish

out, files, number, at = pathlib.Path(sys.argv[1]), json.loads(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
rename = pathlib.Path.rename

def signal_and_rename(source, target):
    if target == out / at:
        os.kill(os.getpid(), number)
    rename(source, target)

pathlib.Path.rename = signal_and_rename
with publish(out, "design") as publication:
    for name, text in files.items():
        (publication.staging / name).parent.mkdir(exist_ok=True)
        (publication.staging / name).write_text(text)
    if at == "writing":
        os.kill(os.getpid(), number)
"""


@posix_only
@pytest.mark.parametrize(
    ("name", "at", "whole_at_once", "results"),
    [
        ("SIGKILL", "writing", True, FIRST),
        ("SIGKILL", "maps/layout.png", False, FIRST),
        ("SIGTERM", "maps/layout.png", True, SECOND),
    ],
)
def test_a_real_kill_leaves_one_whole_set_of_results_and_no_lock(out, name, at, whole_at_once, results):
    number = getattr(signal, name).value
    ended = subprocess.run([sys.executable, "-c", SIGNALLED_RUN, out, json.dumps(SECOND), str(number), at])
    assert ended.returncode == -number
    assert (contents(out) == results) == whole_at_once
    check_folder(out)
    assert contents(out) == results
    assert {path.name for path in (out / ".drainplan").iterdir()} <= {"files.json", "lock"}


def test_a_second_run_is_refused_at_its_start_or_waits_its_turn(out):
    second = threading.Thread(target=run, args=(out, SECOND))
    with publish(out, "design") as publication:
        second.start()
        with pytest.raises(OutputError, match="Another run"):
            check_folder(out)
        write(publication.staging, {"summary.json": "third", "report.html": "third"})
    second.join()
    assert contents(out) == SECOND
