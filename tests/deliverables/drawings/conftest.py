from dataclasses import replace

import pytest

from drainplan.deliverables.drawings.pack import write_drawings
from drainplan.deliverables.summary import summarise
from drainplan.deliverables.summary_file import write_summary
from tests.deliverables.drawings.designs import (
    HOSTILE,
    NOTE,
    Drawn,
    designed,
    fishbone,
    in_trouble,
    with_settings,
)
from tests.fields import SOUTH, WEST, write_field


def _drawn(result, folder):
    summary = write_summary(folder / "summary.json", summarise(result), result.project.language, {})
    write_drawings(result, summary, folder)
    return Drawn(result, folder)


@pytest.fixture(scope="session")
def fishbone_design(tmp_path_factory):
    return designed(write_field(tmp_path_factory.mktemp("field"), note=NOTE), fishbone())


@pytest.fixture(scope="session")
def plain(fishbone_design, tmp_path_factory):
    """English, A3, nothing given in [drawings], no rule broken."""
    return _drawn(fishbone_design, tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="session")
def awkward(fishbone_design, tmp_path_factory):
    """Spanish, A4, several sheets, a local grid, hostile names, a pump and a broken rule."""
    network, survey = in_trouble(fishbone_design.network), fishbone_design.survey
    network = replace(network, pipes=(*network.pipes[:-1], replace(network.pipes[-1], id="</script><b>x</b>")))
    wells = replace(survey.wells, name=(*HOSTILE.split(), *survey.wells.name[5:]))
    result = replace(fishbone_design, network=network, survey=replace(survey, crs=None, wells=wells))
    mark = {"name": "Nail in <gate>", "level_m": 100.512, "x": WEST + 190, "y": SOUTH + 140}
    drawings = {"paper": "A4", "plan_scale": 750, "benchmark": mark, "datum": "NAVD88", "client": HOSTILE}
    return _drawn(with_settings(result, drawings, name=HOSTILE, language="es"), tmp_path_factory.mktemp("awkward"))
