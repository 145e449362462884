"""The network stage's inputs for a synthetic field, and plans drawn on it."""

import numpy as np
import shapely

from drainplan.network.plan import plan_network, site_of
from drainplan.network.tree import Run
from drainplan.project import load_project
from drainplan.spacing.basis import resolve_basis
from drainplan.spacing.conductivity import assess_conductivity
from drainplan.spacing.field import map_spacing
from drainplan.surfaces.build import build_surfaces
from drainplan.survey.agronomy import read_agronomy
from drainplan.survey.catalogue import read_catalogue
from drainplan.survey.read import read_survey
from tests.fields import SOUTH, WEST, write_field

ORIGIN = np.array([WEST, SOUTH])


def inputs(folder, **field):
    project = load_project(write_field(folder, **{"well_step_m": 75} | field))
    survey = read_survey(project)
    conductivity = assess_conductivity(project, survey)
    surfaces = build_surfaces(project, survey, conductivity.kept_k_m_day)
    basis = resolve_basis(project, read_agronomy(project), survey)
    return (
        project,
        read_catalogue(project),
        survey,
        surfaces,
        map_spacing(project, basis, survey, conductivity, surfaces),
    )


def designed(folder, **field):
    """The site and the network that the search finds for it."""
    stages = inputs(folder, **field)
    return site_of(*stages), plan_network(*stages, None)


def site(folder, **field):
    return site_of(*inputs(folder, **field))


def run(points, role="lateral", parent=None, **more):
    return Run(np.array(points, dtype=float) + ORIGIN, role, parent, **more)


def comb(length_m=190, step_m=25):
    """A collector along the south edge of the default field, with laterals from the north."""
    laterals = [run([(x, 145), (x, 5)], parent=0) for x in range(15, length_m + 1, step_m)]
    return [run([(length_m, 5), (-5, 5)], "collector"), *laterals]


def broken_rules(site, network):
    """The level and plan rules, worked out again the plain way: a second opinion on the product's checker."""
    rules, broken = site.rules, set()
    ends = {pipe.id: pipe for pipe in network.pipes} | {outlet.id: outlet for outlet in network.outlets}
    mouths = shapely.MultiPoint([outlet.point for outlet in network.outlets])
    for pipe in network.pipes:
        xyz = shapely.get_coordinates(shapely.segmentize(pipe.line, 0.7), include_z=True)
        depth_m = site.terrain.sample(xyz[:, 0], xyz[:, 1]) - xyz[:, 2]
        buried = shapely.distance(shapely.points(xyz[:, :2]), mouths) > 10
        receiver, end = ends[pipe.to_id], shapely.Point(xyz[-1])
        tests = {
            "grade": (pipe.grades_pct < rules.min_grade_pct - 1e-6).any(),
            "depth": depth_m.max() > rules.max_depth_m + 0.002,
            "cover": (depth_m - pipe.inner_mm / 1000 < rules.min_cover_m - 0.002)[buried].any(),
            "capacity": pipe.cap_ls < pipe.flow_ls * (1 + rules.silt_reserve),
            "obstacle": pipe.line.crosses(site.obstacles),
            "crossing": any(
                pipe.line.crosses(other.line)
                and pipe.line.intersection(other.line).distance(end) > 0.05
                and pipe.line.intersection(other.line).distance(shapely.Point(other.xyz[-1])) > 0.05
                for other in network.pipes
            ),
        }
        if hasattr(receiver, "line"):
            met = receiver.line.interpolate(receiver.line.project(end))
            tests |= {"connection": met.distance(end) > 0.05, "junction": end.z < met.z - 0.001}
            tests["diameter"] = receiver.inner_mm < pipe.inner_mm
        elif not receiver.pumped:
            tests["freeboard"] = end.z < receiver.water_m + rules.outlet_freeboard_m - 0.001
            tests["outlet"] = site.waterways.distance(end) > 1
        broken |= {(pipe.id, rule) for rule, fails in tests.items() if fails}
    return broken
