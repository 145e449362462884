"""A design whose network is drawn by hand on a plane, so that every level can be worked out on paper.

The ground is 100 + 0.004 x + 0.001 y. Coordinates are metres from the field's south-west corner.
"""

from dataclasses import replace

import numpy as np
import shapely

from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.messages import Message
from drainplan.network.model import Alternative, BillItem, Network, Outlet, Pipe, Structure, Violation
from drainplan.project import load_project
from drainplan.simulation.proof import prove
from drainplan.spacing.basis import resolve_basis
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.spacing.field import map_spacing
from drainplan.spacing.model import DitchSection
from drainplan.surfaces.build import build_surfaces
from drainplan.survey.agronomy import read_agronomy
from drainplan.survey.checksums import input_checksums
from drainplan.survey.read import read_survey
from tests.fields import SOUTH, WEST, WEST_DITCH, write_field

AWKWARD_TEXTS = ("=1+1", "<b>x</b>", "A&B", "$x_1$", "Peña")
NAME = " ".join(AWKWARD_TEXTS)
NOTE = "Synthetic <i>data</i> & more"
DRY_WELL = "W7"


def point(x, y):
    return shapely.Point(WEST + x, SOUTH + y)


def pipe(name, to_id, inner_mm, *vertices, **changes):
    line = shapely.LineString(np.array(vertices) + np.array([WEST, SOUTH, 0]))
    role, spacing_m = ("lateral", 40.0) if "L" in name else ("collector", None)
    return replace(Pipe(name, to_id, role, line, "=PE", inner_mm, 0.015, True, 1.0, 2.0, spacing_m), **changes)


PIPES = (
    pipe("A-C1", "A", 152.4, (10, 110, 98.4), (10, 60, 98.3), (10, 20, 98.1), (-5, 20, 98.025), perforated=False),
    pipe("A-C1-L01", "A-C1", 100.0, (190, 30, 99.4), (100, 30, 98.95), (10, 30, 98.7123456789)),
    pipe("A-C1-L02", "A-C1", 100.0, (190, 70, 99.5), (10, 70, 98.78)),
    pipe("A-C1-L03", "A-C1", 100.0, (190, 110, 99.5), (10, 110, 98.78)),
    pipe("B-L01", "B", 0.0, (140, 140, 99.2), (20, 140, 98.96), ditch=DitchSection(0.5, 1.5, 0.2)),
)
NETWORK = Network(
    pipes=PIPES,
    outlets=(
        Outlet("A", point(-5, 20), 97.6, 98.025, 3.0, pumped=False),
        Outlet("B", point(20, 140), 99.0, 98.96, 1.0, pumped=True, lift_m=0.34, gravity_water_m=98.66),
    ),
    structures=(
        Structure("A-S1", "outlet_pipe", point(-5, 20), "A-C1", 152.4, 98.025),
        Structure("A-S2", "tee", point(10, 30), "A-C1", 152.4, 98.15),
        Structure("B-S1", "pump", point(20, 140), "B-L01", 0.0, 98.96),
    ),
    violations=(Violation("cover", "A-C1-L01", point(100, 30), Message("cli.warning", text="ñ" * 300)),),
    bill=(
        BillItem("pipe", "=PE", 100.0, 540.0, "m", 1.115, 602.1),
        BillItem("blind_pipe", "=PE", 152.4, 105.0, "m", 3.0, 315.0),
        BillItem("pump", "", None, 1, "each", 2500.0, 2500.0),
    ),
    trench_m3=321.5,
    left_out=shapely.MultiPolygon([shapely.box(WEST + 150, SOUTH + 125, WEST + 200, SOUTH + 150)]),
    alternatives=(Alternative("winner", Message("files.laterals"), 765.0, 3417.1, 0.9, 2, 1, 1),),
    facts=(),
    warnings=(Message("files.pumped_outlet"),),
)


def survey_result(folder, **settings):
    """The first wells bear the awkward names, and one is dry in a 0.5 m hole."""
    outlets = (WEST_DITCH, (shapely.Point(20, 155), 99.0))
    yard = [shapely.box(160, 5, 180, 20)]
    path = write_field(folder, name=NAME, note=NOTE, outlets=outlets, obstacles=yard, **settings)
    header, *rows = (line.split(",") for line in (folder / "wells.csv").read_text(encoding="utf-8").splitlines())
    for row, name in zip(rows, AWKWARD_TEXTS, strict=False):
        row[0] = name
    for row in rows:
        row += ["0.5" if row[0] == DRY_WELL else "2.0"]
        row[4] = "dry" if row[0] == DRY_WELL else row[4]
    (folder / "wells.csv").write_text("\n".join(map(",".join, [[*header, "hole_depth_m"], *rows])), encoding="utf-8")
    return survey_stages(load_project(path))


def survey_stages(project):
    survey = read_survey(project)
    conductivity = assess_conductivity(project, survey)
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    return SurveyResult(project, input_checksums(project, []), survey, conductivity, surfaces)


def design_result(found, network=NETWORK):
    project, survey, surfaces = found.project, found.survey, found.surfaces
    basis = resolve_basis(project, read_agronomy(project), survey)
    spacing = map_spacing(project, basis, survey, found.conductivity, surfaces)
    proof = prove(project, survey, surfaces, spacing, [each.line for each in network.pipes if each.perforated])
    return DesignResult(project, found.checksums, survey, found.conductivity, surfaces, spacing, network, proof)


def in_spanish(result):
    return replace(result, project=result.project.model_copy(update={"language": "es"}))
