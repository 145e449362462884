"""The maps of a design: spacing, layout, the water table that it leaves, and how sure that is."""

import numpy as np
import shapely

from drainplan.deliverables.drawings.figure import BLUE, GREY, INK, RED
from drainplan.deliverables.drawings.map_frame import MOST_CELLS_ACROSS, Classes
from drainplan.deliverables.drawings.network_text import size_text, violation_marks
from drainplan.deliverables.drawings.page import THIN, Box, Pen
from drainplan.deliverables.drawings.survey_maps import (
    MapFolder,
    draw_contours,
    draw_field,
    in_field,
    label_contours,
    rising_mains,
)
from drainplan.deliverables.drawings.symbols import Style
from drainplan.deliverables.drawings.view import View
from drainplan.deliverables.layers import colours
from drainplan.deliverables.results import DesignResult
from drainplan.messages import say
from drainplan.raster import Grid, Raster
from drainplan.simulation.model import DRAINED_TOLERANCE_M

# From the target depth, with the colour of the class above each: red is wet, yellow within the tolerance.
_DEPTH_STEPS_M = (-0.5, -0.25, -DRAINED_TOLERANCE_M, 0.0, 0.15, 0.3, 0.6)
_DEPTH_COLOURS = ("#b2182b", "#e4593f", "#fca566", "#fff0a8", "#d5ecb4", "#9fd5b5", "#62b6c4", "#3a8fc0")


def draw_design_maps(folder: MapFolder, result: DesignResult) -> None:
    _spacing(folder, result)
    _layout(folder, result)
    depth_m = _fine_depth(result)
    _after(folder, result, depth_m)
    _before_and_after(folder, result, depth_m)
    _probability(folder, result)


def _spacing(folder: MapFolder, result: DesignResult) -> None:
    spacing, field, language = result.spacing, result.survey.field, result.project.language
    with folder.map("spacing", say("drawings.map_spacing", language)) as view:
        classes = Classes.spanning(in_field(spacing.spacing_m, field), ("#f4a259", "#fdf0b8", "#7cc4b4"), 1)
        view.fill(spacing.spacing_m, classes, field, say("files.raster_spacing", language))
        doubtful = Style(say("drawings.doubtful", language), Pen(RED, 0.2), hatch="xxx")
        view.draw([cell.area for cell in spacing.cells if cell.doubtful], doubtful)
        held = Style(say("drawings.held_at_limit", language), Pen(GREY, 0.2), hatch="///")
        view.draw([cell.area for cell in spacing.cells if cell.limit], held)
        roomy = result.survey.well_grid.step_m * view.mm_per_m >= 7
        if roomy:
            view.draw([cell.area for cell in spacing.cells], Style(say("drawings.cell", language), Pen(GREY, 0.12)))
        draw_field(view, result.survey, language)
        for cell in spacing.cells if roomy else ():
            if cell.area.area * view.mm_per_m**2 > 30:
                inside = cell.area.centroid if cell.area.contains(cell.area.centroid) else cell.area.point_on_surface()
                x, y = view.to_page(inside.coords[0])
                view.page.text(x, y, f"{cell.spacing_m:.0f}", 7, align="centre")


def _layout(folder: MapFolder, result: DesignResult) -> None:
    network, language = result.network, result.project.language
    with folder.map("layout", say("drawings.map_layout", language)) as view:
        view.draw(result.survey.field, Style(pen=None, fill="#faf8f1"))
        draw_contours(view, result.surfaces.ground_contours, say("drawings.ground_contour", language), "#d9c7a6")
        _draw_shortfall(view, result, wet_fill="#fbd9cf")
        draw_field(view, result.survey, language)
        by_size = colours.diameter_colours([pipe.inner_mm for pipe in network.pipes])
        for role, width_mm in (("lateral", float(np.clip(2 * view.mm_per_m, 0.1, 0.3))), ("collector", 0.7)):
            for inner_mm, colour in by_size.items():
                pipes = [pipe for pipe in network.pipes if pipe.role == role and pipe.inner_mm == inner_mm]
                if pipes:
                    name = f"{say(f'drawings.{role}', language)}, {size_text(inner_mm, language)}"
                    style = Style(name, Pen(colour, width_mm), arrow=role == "collector")
                    view.labels.avoid(view.draw([pipe.line for pipe in pipes], style))
        view.draw(rising_mains(result), Style(say("drawings.rising_main", language), Pen(INK, 0.4, (0.4, 0.6))))
        for pumped, key in ((False, "drawings.gravity_outlet"), (True, "drawings.pumped_outlet")):
            style = Style(say(key, language), THIN, BLUE, marker="square" if pumped else "circle", size_mm=2.6 + pumped)
            view.draw([outlet.point for outlet in network.outlets if outlet.pumped == pumped], style)
        points, numbers = violation_marks(network)
        view.draw(points, Style(say("drawings.violation", language), THIN, RED, marker="triangle", size_mm=4))
        for outlet in network.outlets:
            view.labels.beside(view.to_page(outlet.point.coords[0][:2]), outlet.id, 8, 1.8)
        for point, number in zip(points, numbers, strict=True):
            view.labels.pointing(view.to_page(point.coords[0][:2]), number, 7, bold=True)
        label_contours(view, result.surfaces.ground_contours, "#8a6238")


def _draw_shortfall(view: View, result: DesignResult, wet_fill: str | None = None) -> None:
    language, wet, left_out = result.project.language, result.proof.wet_areas, result.network.left_out
    name = say("drawings.wet_area", language, area_ha=result.wet_after_ha)
    view.draw(wet, Style(name, None if wet_fill else Pen("#7a0c14", 0.2), wet_fill))
    name = say("drawings.left_out_area", language, area_ha=left_out.area / 1e4)
    view.draw(left_out, Style(name, Pen(INK, 0.2), hatch="\\\\\\"))


def _draw_simulated_land(view: View, result: DesignResult) -> None:
    if result.network.wet_land is not None:
        style = Style(say("drawings.simulated_land", result.project.language), Pen(INK, 0.35, (2, 1)))
        view.draw(result.network.wet_land.intersection(result.survey.field), style)


def _draw_pipes(view: View, result: DesignResult) -> None:
    style = Style(say("drawings.drains", result.project.language), Pen("#33333399", 0.12))
    view.draw([pipe.line for pipe in result.network.pipes], style)


def _depth_classes(result: DesignResult) -> tuple[Classes, str]:
    target_m = result.spacing.basis.water_table_depth_m
    breaks = [round(target_m + step, 3) for step in _DEPTH_STEPS_M if target_m + step > 0.05]
    named = Classes.between(breaks, _DEPTH_COLOURS)
    heading = say("drawings.depth_and_target", result.project.language, target_m=target_m)
    return Classes(breaks, _DEPTH_COLOURS[-len(named.names) :], named.names), heading


def _fine_depth(result: DesignResult) -> Raster:
    """Close drains beat against the solver's cells, and would show as bands that are not there."""
    table, field = result.proof.water_table, Box(*result.survey.field.bounds)
    grid = Grid.covering(field, max(field.width, field.height) / (MOST_CELLS_ACROSS - 2))
    if grid.cell_m >= table.depth_m.grid.cell_m:
        return table.depth_m
    inside, depth_m = grid.inside(result.survey.field), np.full(grid.shape, np.nan)
    depth_m[inside] = table.depth_at(*(axis[inside] for axis in grid.centres()))
    return Raster(grid, depth_m)


def _after(folder: MapFolder, result: DesignResult, depth_m: Raster) -> None:
    table, language = result.proof.water_table, result.project.language
    classes, heading = _depth_classes(result)
    with folder.map("water_depth_after", say("drawings.map_after", language)) as view:
        view.fill(depth_m, classes, result.survey.field, heading)
        _draw_pipes(view, result)
        _draw_simulated_land(view, result)
        _draw_shortfall(view, result)
        draw_field(view, result.survey, language)
        view.legend.append(say("drawings.drained_share", language, percent=100 * table.drained_share))


def _before_and_after(folder: MapFolder, result: DesignResult, after_m: Raster) -> None:
    language, recharge_mm_day = result.project.language, 1000 * result.spacing.basis.recharge_m_day
    classes, heading = _depth_classes(result)
    captions = [say("drawings.before", language), say("drawings.after", language, mm_day=recharge_mm_day)]
    depths = [result.surfaces.water_depth.values, after_m]
    with folder.maps("before_after", say("drawings.map_before_after", language), captions) as views:
        for view, depth_m in zip(views, depths, strict=True):
            view.fill(depth_m, classes, result.survey.field, heading)
            draw_field(view, result.survey, language)
        _draw_simulated_land(view, result)
        view.legend += ["", say("drawings.unlike_weather", language)]


def _probability(folder: MapFolder, result: DesignResult) -> None:
    proof, wells, language = result.proof, result.survey.wells, result.project.language
    classes = Classes.between([0.1, 0.3, 0.5, 0.7, 0.9], _DEPTH_COLOURS[1:-1])
    with folder.map("probability", say("drawings.map_probability", language)) as view:
        view.fill(proof.probability, classes, result.survey.field, say("drawings.probability", language))
        _draw_simulated_land(view, result)
        draw_field(view, result.survey, language)
        tested = shapely.points(wells.x, wells.y)[np.isfinite(result.conductivity.kept_k_m_day)]
        size_mm = float(np.clip(20 / np.sqrt(len(tested) + 1), 0.3, 1.3))
        view.draw(tested, Style(say("drawings.well_with_k", language), None, INK, marker="circle", size_mm=size_mm))
        style = Style(say("drawings.suggested_hole", language), Pen(INK, 0.25), "white", marker="star", size_mm=4.5)
        view.draw([shapely.Point(hole.x, hole.y) for hole in proof.suggested_holes], style)
        for hole in proof.suggested_holes:
            view.labels.beside(view.to_page((hole.x, hole.y)), str(hole.rank), 9, 2.2)
