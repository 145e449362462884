"""The maps of a survey: water table, conductivity, ground, and the error of each."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from drainplan.deliverables.drawings.figure import BLUE, GREY, INK
from drainplan.deliverables.drawings.map_frame import Classes, MapView, saved_maps
from drainplan.deliverables.drawings.page import THIN, Pen
from drainplan.deliverables.drawings.symbols import Style
from drainplan.deliverables.drawings.view import Bounds, View
from drainplan.deliverables.layers import colours
from drainplan.deliverables.results import DesignResult, SurveyResult
from drainplan.messages import Language, say
from drainplan.raster import FloatArray, Raster
from drainplan.surfaces.model import Contour, DepthClass, Surface
from drainplan.survey.model import Round, Survey

_WATER_CONTOUR = "#12396b"
_MOST_LABELLED_WELLS = 200
_NEAR_FIELD = 0.12  # of the field's size: wells and ditches this near are brought into view
_K_STEPS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class MapFolder:
    """Draws the maps of one result, all of the same ground, and remembers their titles by name."""

    result: SurveyResult
    path: Path
    titles: dict[str, str]

    @contextmanager
    def maps(self, name: str, title: str, captions: Sequence[str]) -> Iterator[list[MapView]]:
        result, path = self.result, self.path / f"{name}.png"
        pipes = [pipe.line for pipe in result.network.pipes] if isinstance(result, DesignResult) else []
        bounds = map_bounds(result.survey, pipes)
        with saved_maps(path, result.project, result.survey.crs, bounds, title, captions) as views:
            yield views
        self.titles[name] = title

    @contextmanager
    def map(self, name: str, title: str) -> Iterator[MapView]:
        with self.maps(name, title, [""]) as (view,):
            yield view


def map_bounds(survey: Survey, also: Sequence[shapely.Geometry] = ()) -> Bounds:
    west, south, east, north = survey.boundary.bounds
    reach_m = _NEAR_FIELD * max(east - west, north - south)
    around = [*shapely.points(survey.wells.x, survey.wells.y)]
    around += [shapely.shortest_line(survey.boundary, receiver.shape) for receiver in survey.receivers]
    near = shapely.clip_by_rect(around, west - reach_m, south - reach_m, east + reach_m, north + reach_m)
    west, south, east, north = shapely.total_bounds([survey.boundary, *near, *also])
    return west, south, east, north


def draw_field(view: View, survey: Survey, language: Language) -> None:
    """Boundary, obstacles and the receiving ditches."""
    view.draw(survey.obstacles, Style(say("files.obstacles", language), Pen(GREY), "white", "xxxx"))
    view.labels.avoid(view.draw(survey.boundary, Style(say("files.boundary", language), Pen(INK, 0.4))))
    ditches, points = receiver_shapes(survey)
    view.labels.avoid(view.draw(ditches, Style(say("drawings.receiving_ditch", language), Pen("#5aa7d8", 0.9))))
    view.draw(points, Style(say("drawings.outlet_point", language), Pen(BLUE, 0.3), "white", marker="diamond"))


def receiver_shapes(survey: Survey) -> tuple[list[shapely.LineString], list[shapely.Point]]:
    shapes = [receiver.shape for receiver in survey.receivers]
    return [shape for shape in shapes if shape.length], [shape for shape in shapes if not shape.length]


def rising_mains(result: DesignResult) -> list[shapely.LineString]:
    """From each pump, the shortest way to the receiving water."""
    receivers = shapely.GeometryCollection([receiver.shape for receiver in result.survey.receivers])
    return [shapely.shortest_line(outlet.point, receivers) for outlet in result.network.outlets if outlet.pumped]


def draw_wells(
    view: View,
    survey: Survey,
    language: Language,
    values: FloatArray,
    reading: Round | None = None,
    wording: Callable[[float], str] = "{:.2f}".format,
) -> None:
    """Each well that has a value, or is dry in `reading`; labelled unless they are very many."""
    wells = survey.wells
    dry = reading.dry if reading else np.zeros(len(values), dtype=bool)
    known, points = np.isfinite(values) & ~dry, shapely.points(wells.x, wells.y)
    shown = np.flatnonzero(known | dry)
    few = len(shown) <= _MOST_LABELLED_WELLS
    size_mm = 1.3 if few else max(0.3, 20 / np.sqrt(len(shown)))
    name = say("drawings.well_and_value" if few else "drawings.well", language)
    view.draw(points[known], Style(name, None, INK, marker="circle", size_mm=size_mm))
    dry_style = Style(say("drawings.dry_well", language), THIN, "white", marker="triangle", size_mm=2 * size_mm)
    view.draw(points[dry], dry_style)
    for n in shown if few else ():
        value = say("files.dry", language) if dry[n] else wording(values[n])
        at, gap_mm = view.to_page((wells.x[n], wells.y[n])), 1.3 if dry[n] else 0.8
        view.labels.beside(at, value, 6, gap_mm)
        view.labels.beside(at, wells.name[n], 5, gap_mm)


def draw_contours(view: View, contours: Sequence[Contour], name: str, colour: str) -> None:
    view.labels.avoid(view.draw([contour.line for contour in contours], Style(name, Pen(colour, 0.2))))


def label_contours(view: View, contours: Sequence[Contour], colour: str) -> None:
    view.label_contours([(f"{contour.level_m:.8g}", contour.line) for contour in contours], colour)


def draw_depths(
    view: View, result: SurveyResult, classes: Sequence[DepthClass], isobaths: Sequence[Contour], reading: Round | None
) -> None:
    """A map of depth to the water table, with the wells' values if it is of one round."""
    survey, language = result.survey, result.project.language
    view.legend.append(say("drawings.depth_m", language))
    for depths, fill in zip(classes, colours.spread(colours.WET_TO_DRY, len(classes)), strict=True):
        view.draw(depths.area, Style(f"{depth_range(depths)} ({depths.area_ha:.1f} ha)", None, f"{fill}b0"))
    view.legend.append("")
    draw_contours(view, isobaths, say("files.isobaths", language), _WATER_CONTOUR)
    draw_field(view, survey, language)
    if reading:
        draw_wells(view, survey, language, reading.water_depth_m, reading)
    label_contours(view, isobaths, _WATER_CONTOUR)


def depth_range(depths: DepthClass) -> str:
    if depths.to_m is None:
        return f"> {depths.from_m or 0:g}"
    return f"< {depths.to_m:g}" if depths.from_m is None else f"{depths.from_m:g} – {depths.to_m:g}"


def in_field(raster: Raster, field: shapely.Geometry) -> FloatArray:
    """The known values in the field; in a field too small to hold one, all that are known."""
    known = np.isfinite(raster.values)
    inside = known & raster.grid.inside(field)
    return np.asarray(raster.values[inside if inside.any() else known])


def draw_survey_maps(folder: MapFolder) -> None:
    surfaces = folder.result.surfaces
    _isobaths(folder)
    _isohypses(folder)
    _ground(folder)
    if surfaces.conductivity:
        _conductivity(folder, surfaces.conductivity.values)
    elif isinstance(folder.result, DesignResult) and folder.result.spacing.k_m_day:
        _conductivity(folder, folder.result.spacing.k_m_day)
    read = np.where(surfaces.round.dry, 0.0, surfaces.round.water_depth_m)
    wells = folder.result.survey.wells
    _error(folder, "water_depth", surfaces.water_depth, read)
    _error(folder, "water_level", surfaces.water_level, read)
    if "ground" in surfaces.fits:
        _error(folder, "ground", surfaces.ground, wells.ground_m)
    if surfaces.conductivity:
        _error(folder, "conductivity", surfaces.conductivity, folder.result.conductivity.kept_k_m_day)
    if surfaces.barrier_depth:
        _barrier(folder, surfaces.barrier_depth)
        _error(folder, "barrier_depth", surfaces.barrier_depth, wells.barrier_depth_m)


def _dated(title: str, reading: Round) -> str:
    return f"{title}, {reading.date.isoformat()}" if reading.date else title


def _isobaths(folder: MapFolder) -> None:
    surfaces, language = folder.result.surfaces, folder.result.project.language
    with folder.map("isobaths", _dated(say("drawings.map_isobaths", language), surfaces.round)) as view:
        draw_depths(view, folder.result, surfaces.depth_classes, surfaces.isobaths, surfaces.round)


def _isohypses(folder: MapFolder) -> None:
    survey, surfaces, language = folder.result.survey, folder.result.surfaces, folder.result.project.language
    level = surfaces.water_level.values
    with folder.map("isohypses", _dated(say("drawings.map_isohypses", language), surfaces.round)) as view:
        classes = Classes.spanning(in_field(level, survey.field), colours.LOW_TO_HIGH_WATER[:3], 0.01)
        view.fill(level, classes, survey.field, say("files.raster_water_level", language))
        draw_contours(view, surfaces.isohypses, say("files.isohypses", language), _WATER_CONTOUR)
        flow = Style(say("files.flow_lines", language), Pen("#a8442a", 0.2), arrow=True)
        view.labels.avoid(view.draw(surfaces.flow_lines, flow))
        draw_field(view, survey, language)
        draw_wells(view, survey, language, survey.wells.ground_m - surfaces.round.water_depth_m, surfaces.round)
        label_contours(view, surfaces.isohypses, _WATER_CONTOUR)


def _ground(folder: MapFolder) -> None:
    survey, surfaces, language = folder.result.survey, folder.result.surfaces, folder.result.project.language
    with folder.map("ground", say("drawings.map_ground", language)) as view:
        classes = Classes.spanning(in_field(surfaces.terrain, survey.field), colours.LOW_TO_HIGH_GROUND[:4], 0.01)
        view.fill(surfaces.terrain, classes, survey.field, say("files.raster_ground", language))
        draw_contours(view, surfaces.ground_contours, say("drawings.ground_contour", language), "#5c3d1e")
        draw_field(view, survey, language)
        label_contours(view, surfaces.ground_contours, "#5c3d1e")


def _conductivity(folder: MapFolder, k_m_day: Raster) -> None:
    survey, wells, language = folder.result.survey, folder.result.conductivity, folder.result.project.language
    with folder.map("conductivity", say("drawings.map_conductivity", language)) as view:
        classes = _log_classes(in_field(k_m_day, survey.field))
        view.fill(k_m_day, classes, survey.field, say("drawings.k_median", language))
        draw_field(view, survey, language)
        left_out = shapely.points(survey.wells.x, survey.wells.y)[wells.left_out]
        view.draw(left_out, Style(say("drawings.well_left_out", language), None, INK, marker="cross", size_mm=2.6))
        draw_wells(view, survey, language, wells.kept_k_m_day, wording="{:.3g}".format)


def _log_classes(values: FloatArray) -> Classes:
    """Conductivity varies by factors, so its classes do."""
    ramp = ("#c98f45", *colours.SLOW_TO_RAPID[1:-1], "#35978f")
    for steps in _K_STEPS:
        ladder = np.outer(10.0 ** np.arange(-6, 5), steps).ravel()
        breaks = ladder[(ladder > values.min() * 1.001) & (ladder < values.max() / 1.001)]
        if len(breaks) <= 9:
            break
    return Classes.between(breaks.tolist(), ramp) if len(breaks) > 2 else Classes.spanning(values, ramp)


def _barrier(folder: MapFolder, surface: Surface) -> None:
    survey, language = folder.result.survey, folder.result.project.language
    with folder.map("barrier_depth", say("files.raster_barrier_depth", language)) as view:
        classes = Classes.spanning(in_field(surface.values, survey.field), colours.WET_TO_DRY, 0.01)
        view.fill(surface.values, classes, survey.field, say("drawings.depth_m", language))
        draw_field(view, survey, language)
        draw_wells(view, survey, language, survey.wells.barrier_depth_m)


def _error(folder: MapFolder, name: str, surface: Surface, measured: FloatArray) -> None:
    survey, language = folder.result.survey, folder.result.project.language
    with folder.map(f"{name}_sd", say(f"files.raster_{name}_sd", language)) as view:
        classes = Classes.spanning(in_field(surface.sd, survey.field), ("#fcfbfd", "#bcbddc", "#8a76b8"))
        view.fill(surface.sd, classes, survey.field, say("drawings.kriging_sd", language))
        draw_field(view, survey, language)
        wells = shapely.points(survey.wells.x, survey.wells.y)[np.isfinite(measured)]
        size_mm = float(np.clip(20 / np.sqrt(len(wells) + 1), 0.3, 1.3))
        view.draw(wells, Style(say("drawings.well", language), None, INK, marker="circle", size_mm=size_mm))
