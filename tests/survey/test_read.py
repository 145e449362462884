import numpy as np
import pytest

from drainplan.project import load_project
from drainplan.survey.read import read_survey


def test_the_example_is_read_as_it_was_surveyed(example_project):
    survey = read_survey(load_project(example_project))
    (readings,), (test,) = survey.rounds, survey.auger_tests
    dry = survey.wells.name.index("A3")
    assert survey.field.area == pytest.approx(492_036, abs=1)  # by the corners of the traverse
    assert (survey.well_grid.bearing_deg, survey.well_grid.step_m) == (9, 100)
    assert readings.dry[dry]
    assert np.isnan(readings.water_depth_m[dry])
    assert (test.well, test.water_depth_cm, test.place) == ("A1", 203, "auger_holes.csv, row 2 (well A1)")
    assert not survey.warnings


@pytest.mark.parametrize(("field", "wells"), [("pampas", 60), ("ohio", 40)])
def test_the_reference_fields_are_read_without_a_warning(shared, field, wells):
    survey = read_survey(load_project(shared / "fields" / field / "project.toml"))
    assert (len(survey.wells.name), survey.dem.grid.cell_m, survey.warnings) == (wells, 5, ())
