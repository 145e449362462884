"""A design with a network laid by hand, so that the drawings' tests know every level and need no search."""

from dataclasses import dataclass, replace
from pathlib import Path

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
from drainplan.surfaces.build import build_surfaces
from drainplan.survey.agronomy import read_agronomy
from drainplan.survey.read import read_survey
from tests.fields import SOUTH, WEST

HOSTILE = "=1+1 <b>x</b> A&B $x_1$ Peña"
NOTE = "Every figure here is synthetic."
NOWHERE = shapely.MultiPolygon()
NO_NETWORK = Network((), (), (), (), (), 0.0, NOWHERE, (), (), ())


@dataclass(frozen=True)
class Drawn:
    result: DesignResult
    folder: Path


def pipe(name, to_id, points, inner_mm=100.0, role="lateral", **fields):
    """`points` are (x, y, invert) from the synthetic field's origin, running downstream."""
    line = shapely.LineString(np.array(points) + np.array([WEST, SOUTH, 0]))
    usual = {"product": f"PE {inner_mm:g}", "manning_n": 0.016, "perforated": True, "flow_ls": 0.4, "cap_ls": 1.3}
    return Pipe(id=name, to_id=to_id, role=role, line=line, inner_mm=inner_mm, **(usual | fields))


def fishbone():
    """Laterals 8 m apart and 3 to 72 m long, on both sides of a collector that has a reach of only 6 m."""

    def invert(x):
        return 98.1 + 0.002 * x

    reaches = [("A-C1", "A", 8, -5, 200.0), ("A-C2", "A-C1", 14, 8, 150.0), ("A-C3", "A-C2", 196, 14, 125.0)]
    pipes = [
        pipe(name, to_id, [(a, 75, invert(a)), (b, 75, invert(b))], size, "collector", perforated=name != "A-C1")
        for name, to_id, a, b, size in reaches
    ]
    for n, x in enumerate(np.arange(20.0, 196, 8)):
        for side, length in ((1, 72), (-1, min(3 + 5 * n, 72))):
            low = invert(x) + 0.1
            points = [
                (x, 75 + side * length, low + 0.0035 * length),
                (x, 75 + side * length / 3, low + 0.0005 * length),
            ]
            pipes.append(pipe(f"A-C3-L{len(pipes) - 2:02}", "A-C3", [*points, (x, 75, low)], spacing_m=8.0))
    mouth = shapely.Point(WEST - 5, SOUTH + 75)
    return replace(
        NO_NETWORK,
        pipes=tuple(pipes),
        outlets=(Outlet("A", mouth, 97.6, invert(-5), 2.8, pumped=False),),
        structures=(Structure("A-R1", "reducer", shapely.Point(WEST + 14, SOUTH + 75), "A-C3", 150, invert(14)),),
        bill=(BillItem("pipe", "PE 100", 100, 2500.0, "m", 4.938, 12345.0),),
        alternatives=(Alternative("winner", Message("drawings.drains"), 2900, 12345.0, 0.97, 1, 0, 0),),
    )


def in_trouble(network):
    """Pumped, with a broken rule and ground left out."""
    breach = Violation("cover", "A-C3-L01", shapely.Point(WEST + 20, SOUTH + 120), Message("drawings.doubtful"))
    return replace(
        network,
        outlets=(replace(network.outlets[0], pumped=True, lift_m=1.25),),
        violations=(breach,),
        left_out=shapely.MultiPolygon([shapely.box(WEST, SOUTH, WEST + 40, SOUTH + 25)]),
    )


def surveyed(project_file):
    project = load_project(project_file)
    survey = read_survey(project)
    conductivity = assess_conductivity(project, survey)
    return SurveyResult(project, {}, survey, conductivity, build_surfaces(project, survey, conductivity.kept_k_m_day))


def designed(project_file, network):
    found = surveyed(project_file)
    project, survey, surfaces = found.project, found.survey, found.surfaces
    basis = resolve_basis(project, read_agronomy(project), survey)
    spacing = map_spacing(project, basis, survey, found.conductivity, surfaces)
    proof = prove(project, survey, surfaces, spacing, [each.line for each in network.pipes if each.perforated])
    return DesignResult(project, {}, survey, found.conductivity, surfaces, spacing, network, proof)


def with_settings(result, drawings=None, **top_level):
    project = result.project
    settings = type(project.drawings).model_validate(project.drawings.model_dump() | (drawings or {}))
    return replace(result, project=project.model_copy(update={"drawings": settings, **top_level}))
