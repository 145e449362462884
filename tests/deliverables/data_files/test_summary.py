import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

from drainplan.deliverables.summary import summarise
from drainplan.deliverables.summary_file import full_settings, write_summary
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.raster import Raster
from tests.deliverables.data_files.hand_design import DRY_WELL, NAME, design_result, survey_stages
from tests.fields import CRS, SOUTH, WEST


def test_the_file_is_strict_json_and_is_what_was_returned(by_hand):
    text = (by_hand.folder / "summary.json").read_text(encoding="ascii")
    assert json.loads(text, parse_constant=pytest.fail) == by_hand.summary
    assert by_hand.result.project.path.parent.name not in text


def test_totals_are_those_of_the_layers(design):
    summary, pipes = design.summary, design.pipes
    assert summary["pipe_m"] == pytest.approx(pipes.length.sum(), abs=1e-8)
    by_diameter = {size["inner_mm"]: size["length_m"] for size in summary["pipe_by_diameter"]}
    assert by_diameter == pytest.approx(pipes.length.groupby(pipes.inner_mm).sum().to_dict(), abs=1e-8)
    assert summary["wells"] == len(design.layer("wells"))
    assert sum(each["area_ha"] for each in summary["depth_classes"]) == pytest.approx(summary["area_ha"], abs=1e-4)


def test_figures_of_the_hand_drawn_design(by_hand):
    summary = by_hand.summary
    assert (summary["format"], summary["job"], summary["name"], summary["crs"]) == (1, "design", NAME, CRS)
    assert summary["area_ha"] == pytest.approx(2.97)  # 200 × 150 m less a yard of 20 × 15 m
    assert (summary["pipe_m"], summary["cost"], summary["cost_per_ha"]) == (765, 3417.1, 1150.54)
    assert (summary["dry_wells"], summary["pumps"], summary["left_out_ha"]) == ([DRY_WELL], 1, 0.125)
    assert [(each["lift_m"], each["gravity_water_m"]) for each in summary["outlets"]] == [(0, None), (0.34, 98.66)]
    message = "Warning: " + "ñ" * 300
    place = {"x": WEST + 100, "y": SOUTH + 30}
    assert summary["violations"] == [{"rule": "cover", "pipe": "A-C1-L01", "message": message, **place}]


def test_wet_area_is_the_field_where_the_water_is_above_the_target(surveyed):
    # The target of 0.6 m is crossed at x = 50: a strip of 50 × 150 m.
    surfaces = surveyed.result.surfaces
    depth = Raster(surfaces.grid, 0.6 + 0.001 * (surfaces.grid.centres()[0] - WEST - 50))
    surfaces = replace(surfaces, water_depth=replace(surfaces.water_depth, values=depth))
    one_column_ha = surfaces.grid.cell_m * 150 / 1e4
    assert summarise(replace(surveyed.result, surfaces=surfaces))["wet_ha"] == pytest.approx(
        0.75, abs=one_column_ha / 2
    )


def test_a_survey_without_a_target_has_no_wet_area(surveyed):
    assert summarise(replace(surveyed.result, project=Project()))["wet_ha"] is None


def test_warnings_are_in_the_language_of_the_project(spanish):
    assert "Por bombeo" in spanish.summary["warnings"]


def test_a_design_without_pipes_costs_nothing(no_pipes):
    assert [no_pipes.summary[key] for key in ("pipe_m", "cost", "outlets", "laid_spacing_m")] == [0, 0, [], None]


def test_settings_hold_defaults_and_load_again_as_a_project(design):
    settings = design.summary["settings"]
    assert settings["drawings"]["station_interval_m"] == 25
    assert full_settings(Project.model_validate(settings)) == settings


def test_settings_run_again_to_the_same_water_table_and_spacing(by_hand):
    first = by_hand.result
    project = Project.model_validate(by_hand.summary["settings"])
    project._path = first.project.path
    again = design_result(survey_stages(project))
    assert np.allclose(again.surfaces.water_depth.values.values, first.surfaces.water_depth.values.values)
    assert np.allclose(again.spacing.spacing_m.values, first.spacing.spacing_m.values)


def test_derived_values_are_laid_over_their_table_only():
    settings = full_settings(Project(), {"crs": CRS}, {"criteria": {"drain_depth_m": 1.4}})
    assert (settings["crs"], settings["criteria"]["drain_depth_m"]) == (CRS, 1.4)
    assert settings["criteria"]["method"] == "hooghoudt"


def test_values_that_json_lacks_become_plain_ones(tmp_path):
    content = {"a": np.array([1.5, np.nan]), "b": (np.True_, datetime.date(2020, 5, 1)), "c": Message("files.dry")}
    summary = write_summary(tmp_path / "s.json", content, "es", {"wells.csv": "0f"})
    assert [summary[key] for key in "abc"] == [[1.5, None], [True, "2020-05-01"], "seco"]
    assert (summary["checksums"], summary["versions"]["numpy"]) == ({"wells.csv": "0f"}, np.__version__)
