import csv
import json
import multiprocessing
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace

import geopandas
import pytest
import shapely
from typer.testing import CliRunner

import drainplan
from drainplan import campaign
from drainplan.campaign import FieldJob, design_field, plan_campaign, run_campaign
from drainplan.cli.main import app
from drainplan.deliverables.campaign import resume
from drainplan.deliverables.campaign.collect import read_design
from drainplan.deliverables.campaign.model import FieldResult
from drainplan.deliverables.campaign.write import write_campaign
from drainplan.errors import InputError, OutputError
from drainplan.project import load_project
from drainplan.survey.campaign_fields import CampaignField, find_fields
from tests.fields import write_field, write_shapes

FIXED_LAYOUT = {"pattern": "gridiron", "lateral_bearing_deg": 90}  # a search would only make these tests slow
FIELDS = ["district/east", "district/west", "=Peña", "broken"]


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    """Two parcels that share a well table, a small field that is wet all over, and one with no wells."""
    folder = tmp_path_factory.mktemp("projects")
    # The water table rises eastward, and passes the 0.6 m target at x = 50 m.
    rising = {"water_depth": lambda x, y: 0.7 - 0.002 * x, "network": FIXED_LAYOUT}
    write_field(folder / "district", survey={"parcel": "*"}, **rising)
    parcels = [shapely.box(0, 0, 100, 70), shapely.box(0, 80, 150, 150)]
    write_shapes(folder / "district" / "boundary.geojson", parcels, [{"name": "west"}, {"name": "east"}])
    write_field(
        folder / "=Peña", boundary=shapely.box(0, 0, 70, 40), well_step_m=20, network=FIXED_LAYOUT, note="Made up"
    )
    (write_field(folder / "broken").parent / "wells.csv").unlink()
    return folder


@pytest.fixture(scope="module")
def local(projects, tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    arguments = ["campaign", str(projects), "--out", str(out), "--workers", "2", "--no-drawings"]
    return out, CliRunner().invoke(app, arguments, catch_exceptions=False)


def table(out):
    with (out / "campaign.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["field"].removeprefix("'"): row for row in csv.DictReader(file)}


def test_a_bad_field_stops_no_other_and_makes_the_status_1(local):
    out, ended = local
    rows = table(out)
    assert ended.exit_code == 1 and "[4/4]" in ended.stderr and "Failed: 1" in ended.stdout
    assert {name: row["state"] for name, row in rows.items()} == dict.fromkeys(FIELDS, "done") | {"broken": "failed"}
    assert "wells.csv" in rows["broken"]["remarks"] and rows["broken"]["cost"] == ""
    assert not (out / "broken").exists()


def test_fields_are_ranked_by_wet_hectares(local):
    rows = table(local[0])
    assert [(name, row["rank"]) for name, row in rows.items()] == list(zip(FIELDS, ["1", "2", "3", ""], strict=True))
    # East of x = 50 m: 100 m and 50 m of a parcel 70 m wide; and all of the 70 m by 40 m field.
    assert [float(rows[name]["wet_ha"]) for name in FIELDS[:3]] == pytest.approx([0.70, 0.35, 0.28], abs=0.011)


def test_the_table_and_the_map_agree_with_each_fields_own_results(local):
    out, rows = local[0], table(local[0])
    fields, pipes = (geopandas.read_file(out / "campaign.gpkg", layer=name) for name in ("fields", "pipes"))
    assert list(fields["field"]) == FIELDS and fields.crs.to_epsg() == 32614 and fields.geometry[3] is None
    for name, shape in zip(FIELDS[:3], fields.geometry, strict=False):
        summary = json.loads((out / name / "summary.json").read_bytes())
        assert float(rows[name]["cost"]) == summary["cost"]
        assert shape.area / 10_000 == pytest.approx(summary["area_ha"], abs=0.005)
        assert pipes[pipes["field"] == name].length.sum() == pytest.approx(summary["pipe_m"], abs=0.1)
    assert (rows["=Peña"]["field"], rows["=Peña"]["note"]) == ("'=Peña", "Made up")


def test_fields_in_different_systems_meet_in_degrees_and_keep_their_levels(local, tmp_path):
    design = read_design(local[0] / "=Peña")
    moved = {name: layer.to_crs(32615) for name, layer in design.layers.items()}
    on_local_grid = {name: layer.set_crs(None, allow_override=True) for name, layer in design.layers.items()}
    layers = {"a": design.layers, "b": moved, "c": on_local_grid}
    ranked = [FieldResult(name, replace(design, layers=own)) for name, own in layers.items()]
    (warning,) = write_campaign(ranked, tmp_path, "es")
    assert warning.text("es").endswith(": c")
    pipes = geopandas.read_file(tmp_path / "campaign.gpkg", layer="pipes")
    first, second = (shapely.get_coordinates(pipes[pipes["field"] == name].geometry, include_z=True) for name in "ab")
    assert pipes.crs.to_epsg() == 4326 and set(pipes["field"]) == {"a", "b"}
    assert first == pytest.approx(second, abs=1e-7)  # a centimetre, in degrees
    assert first[0, 0] == pytest.approx(-99, abs=0.01)  # easting 500 km is the central meridian of zone 14
    assert first[0, 2] == design.layers["laterals"].geometry[0].coords[0][2]


def test_a_rerun_skips_what_is_done_even_in_moved_folders_and_gives_the_same_rows(projects, local, tmp_path):
    out = shutil.copytree(local[0], tmp_path / "out")
    (out / "campaign.csv").unlink()  # as if the campaign had been interrupted
    written = (out / "=Peña" / "summary.json").stat().st_mtime_ns
    moved = shutil.copytree(projects, tmp_path / "moved", ignore=shutil.ignore_patterns("broken"))
    outcome = run_campaign(plan_campaign(moved, out), workers=1, drawings=False)
    assert [result.unchanged for result in outcome.ranked] == [True, True, True]
    assert (out / "=Peña" / "summary.json").stat().st_mtime_ns == written
    assert list(table(out).items()) == list(table(local[0]).items())[:3]


def append(path, text="\n"):
    path.write_bytes(path.read_bytes() + text.encode())


@pytest.mark.parametrize(
    ("change", "current"),
    [
        (lambda field, out: os.utime(field / "wells.csv", (0, 0)), True),
        (lambda field, out: append(out / "crew" / "materials.csv"), True),
        (lambda field, out: append(field / "wells.csv"), False),
        (lambda field, out: append(field / "project.toml", "max_outlets = 2\n"), False),
        (lambda field, out: (field / "ground.tif").unlink(), False),
        (lambda field, out: (out / "shapefiles" / "wells.dbf").unlink(), False),
        (lambda field, out: append(out / "design.gpkg"), False),
    ],
)
def test_a_field_is_run_again_only_after_a_change_that_matters(projects, local, tmp_path, change, current):
    field, out = (
        shutil.copytree(projects / "=Peña", tmp_path / "in"),
        shutil.copytree(local[0] / "=Peña", tmp_path / "out"),
    )
    change(field, out)
    assert resume.is_current(load_project(field / "project.toml"), out, drawings=False) == current


def test_another_parcel_missing_drawings_or_another_version_is_not_current(projects, local, monkeypatch):
    fields = {field.folder: field.load() for field in find_fields(projects)}
    out = local[0] / "district" / "west"
    assert resume.is_current(fields["district/west"], out, drawings=False)
    assert not resume.is_current(fields["district/east"], out, drawings=False)
    assert not resume.is_current(fields["district/west"], out, drawings=True)
    monkeypatch.setattr(resume, "version", lambda name: "99")
    assert not resume.is_current(fields["district/west"], out, drawings=False)


def test_a_design_from_the_engineers_own_layout_is_not_searched_again(projects, local, tmp_path):
    project, out = projects / "=Peña" / "project.toml", shutil.copytree(local[0] / "=Peña", tmp_path / "out")
    drawing = (out / "design.gpkg").read_bytes()
    drainplan.run_design(project, out, drawings=False, layout=out / "design.gpkg")
    assert (out / "design_edited_1.gpkg").read_bytes() == drawing
    assert resume.is_current(load_project(project), out, drawings=False)


def test_a_fault_of_ours_or_a_worker_of_another_version_is_only_that_fields_failure(projects, tmp_path, monkeypatch):
    job = FieldJob(CampaignField("a", projects / "=Peña" / "project.toml"), tmp_path, False, drainplan.__version__)
    assert "Install 0.0.1 on every worker" in design_field(replace(job, version="0.0.1")).error
    monkeypatch.setattr("drainplan.run.run_design", lambda *arguments, **options: 1 / 0)
    assert "ZeroDivisionError" in design_field(job).error


def test_a_campaign_does_not_replace_its_own_map_when_a_project_reads_it(local, tmp_path, monkeypatch):
    out = shutil.copytree(local[0], tmp_path / "out")
    write_field(tmp_path / "in", survey={"obstacles": "../out/campaign.gpkg"})
    monkeypatch.setattr(
        campaign, "_on_processes", lambda jobs, workers: (FieldResult(job.field.folder, error="x") for job in jobs)
    )
    with pytest.raises(OutputError, match="is an input"):
        run_campaign(plan_campaign(tmp_path / "in", out))
    assert (out / "campaign.gpkg").read_bytes() == (local[0] / "campaign.gpkg").read_bytes()


class EndsItsWorker:
    """Ends the process that unpickles it, as a crash in a C library would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_field_that_crashes_its_process_fails_alone(tmp_path):
    fields = [CampaignField("crashes", EndsItsWorker()), CampaignField("next", tmp_path, fault="was reached")]
    outcome = run_campaign(campaign.Campaign(tuple(fields), tmp_path, "en"), workers=1)
    errors = {result.folder: result.error for result in outcome.ranked}
    assert "died" in errors["crashes"] and errors["next"] == "was reached"
    assert not multiprocessing.active_children()


def test_a_scheduler_that_does_not_answer_is_bad_input(projects, tmp_path, monkeypatch):
    monkeypatch.setattr(campaign, "_CLUSTER_WAIT_S", 0.3)
    planned = plan_campaign(projects, tmp_path / "out")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="No dask scheduler answers"):
            run_campaign(planned, scheduler=address)
    with pytest.raises(InputError, match="one of the two"):
        run_campaign(planned, scheduler=address, workers=2)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="cluster extra"):
        run_campaign(planned, scheduler=address)
    assert not (tmp_path / "out").exists()


# A real dask worker. The doomed one is killed as it writes its first field, with half the files staged.
WORKER = """
import asyncio, os, sys
import distributed, psutil
import drainplan.run

address, scratch, fate = sys.argv[1:]
write_data_files = drainplan.run.write_data_files

def write_and_die(result, folder):
    write_data_files(result, folder)
    psutil.Process().kill()

if fate == "doomed":
    drainplan.run.write_data_files = write_and_die

async def work():
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Worker(address, nthreads=1, local_directory=scratch, **loopback) as worker:
        await worker.finished()

asyncio.run(work())
"""


def test_a_cluster_that_loses_a_worker_gives_the_results_of_a_local_run(projects, local, tmp_path):
    import distributed

    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **loopback)
        )
        workers = []
        for fate in ("doomed", "spared"):
            workers.append(subprocess.Popen([sys.executable, "-c", WORKER, cluster.scheduler_address, tmp_path, fate]))
            stack.callback(workers[-1].wait)
            stack.callback(workers[-1].kill)
        deadline = time.monotonic() + 120
        while len(cluster.scheduler.workers) < 2:
            assert time.monotonic() < deadline and all(worker.poll() is None for worker in workers)
            time.sleep(0.05)
        run_campaign(plan_campaign(projects, tmp_path / "out"), scheduler=cluster.scheduler_address, drawings=False)
        assert [worker.poll() is None for worker in workers] == [False, True]
    for name in ("campaign.csv", "campaign.gpkg", *(f"{field}/design.gpkg" for field in FIELDS[:3])):
        assert (tmp_path / "out" / name).read_bytes() == (local[0] / name).read_bytes(), name
