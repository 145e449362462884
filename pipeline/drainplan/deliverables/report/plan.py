"""The report's plan as SVG shapes, and the profiles as the data that its script draws."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from drainplan.deliverables.drawings.network_text import size_text, violation_marks
from drainplan.deliverables.drawings.page import Box, Page
from drainplan.deliverables.drawings.profile_sheets import Profile
from drainplan.deliverables.drawings.survey_maps import receiver_shapes
from drainplan.deliverables.drawings.view import View, rings, round_step
from drainplan.deliverables.layers.colours import diameter_colours
from drainplan.deliverables.results import DesignResult
from drainplan.messages import say
from drainplan.raster import FloatArray

_LONG_SIDE, _SHORT_SIDE, _MARGIN = 800, 400, 40  # in the SVG's own units
_GROUND_TOLERANCE_M = 0.005


def clickable_plan(result: DesignResult, profiles: Sequence[Profile]) -> dict[str, Any] | None:
    network, language = result.network, result.project.language
    if not profiles:
        return None
    ground = Box(*shapely.total_bounds([result.survey.boundary, *(pipe.line for pipe in network.pipes)]))
    longest = max(ground.width, ground.height)
    width, height = (max(round(_LONG_SIDE * side / longest), _SHORT_SIDE) for side in (ground.width, ground.height))
    view = View.fitting(Page(width, height), Box(0, 0, width, height), ground, _MARGIN)

    def points(xy: FloatArray) -> str:
        return " ".join(f"{x:.1f},{height - y:.1f}" for x, y in xy)

    def placed(shape: shapely.Geometry) -> str:
        return points(view.to_page(shapely.get_coordinates(shape)))

    def area(shape: shapely.Geometry) -> str:
        return " ".join(f"M{points(ring)}Z" for ring in rings(shapely.simplify(view.visible(shape), 0.3)))

    colours = diameter_colours([pipe.inner_mm for pipe in network.pipes])
    pipes = {pipe.id: pipe for pipe in network.pipes}
    bar_m = round_step(60 / view.mm_per_m)
    ditches = view.visible(receiver_shapes(result.survey)[0])
    return {
        "width": width,
        "height": height,
        "field": area(result.survey.field),
        "wet": area(result.proof.wet_areas),
        "left_out": area(network.left_out),
        "ditches": [points(shapely.get_coordinates(line)) for line in ditches],
        "pipes": [
            (pipe, placed(pipe.line), colours[pipe.inner_mm]) for pipe in (pipes[each.name] for each in profiles)
        ],
        "outlets": [(outlet.id, placed(outlet.point)) for outlet in network.outlets],
        "violations": [placed(point) for point in violation_marks(network)[0]],
        "sizes": [(size_text(inner_mm, language), colour) for inner_mm, colour in colours.items()],
        "bar": (f"{bar_m:g} m", round(bar_m * view.mm_per_m, 1)),
        "header": [say(f"drawings.band_{row}", language) for row in ("chainage", "ground", "invert", "cut", "grade")],
        "profiles": [_profile_data(profile) for profile in profiles],
    }


def _profile_data(profile: Profile) -> dict[str, Any]:
    ground = shapely.linestrings(profile.ground_chainage_m, profile.ground_m).simplify(_GROUND_TOLERANCE_M)
    at_vertices = np.interp(profile.chainage_m, profile.ground_chainage_m, profile.ground_m)
    return {
        "name": profile.name,
        "detail": profile.detail,
        "height": profile.height_m,
        "ground": shapely.get_coordinates(ground).round(2).tolist(),
        "vertices": np.column_stack(
            [profile.chainage_m.round(2), at_vertices.round(3), profile.invert_m.round(3)]
        ).tolist(),
        "grades": profile.grades_pct.round(3).tolist(),
        "junctions": [
            [round(each.chainage_m, 2), round(float(each.invert_m), 3), each.name] for each in profile.junctions
        ],
        "water": profile.water_m,
    }
