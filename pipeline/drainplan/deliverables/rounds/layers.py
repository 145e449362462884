"""The layers and rasters of the rounds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from drainplan.deliverables.gis.model import Labels, Layer, Marker, RasterLayer
from drainplan.deliverables.layers import colours
from drainplan.deliverables.layers.fields import text
from drainplan.deliverables.layers.survey import SURVEY_GROUP, surface_layers, survey_layers
from drainplan.deliverables.results import SurveyResult
from drainplan.deliverables.rounds.tables import well_columns
from drainplan.deliverables.tables.column import Column
from drainplan.messages import Message
from drainplan.raster import Raster
from drainplan.surfaces.rounds import DepthMap, RoundMap, Rounds
from drainplan.survey.model import Round

FALL_TO_RISE = ("#4393c3", "#a6cee3", "#f7f7f7", "#f9bf9f", "#e0604d")
FRESH_TO_SALTY = ("#e0f3f8", "#fee090", "#fdae61", "#e0604d")
_TOGETHER, _BY_DATE = Message("rounds.group_together"), Message("rounds.group_by_date")


def round_layers(result: SurveyResult, rounds: Rounds) -> list[Layer | RasterLayer]:
    wells = result.survey.wells
    points, marker = shapely.points(wells.x, wells.y), Marker(colours.WATER, 1.8, outline="#ffffff")
    labels = Labels('"well"', "#525252", 7, max_scale=10_000)
    columns = well_columns(result.survey)
    layers = [Layer("wells", Message("files.wells"), SURVEY_GROUP, "Point", points, columns, marker, labels)]
    layers += [layer for layer in survey_layers(result) if layer.name == "boundary"]
    maps = {**{str(each.reading.date): each for each in rounds.water}, **rounds.envelope}
    drawn = {key: {layer.name: layer for layer in _drawn(result, each)} for key, each in maps.items()}
    layers += [_stacked(name, drawn) for name in ("isobaths", "isohypses", "depth_classes") if drawn]
    rasters = [*_water_rasters(result, rounds), *_salinity_rasters(result, rounds)]
    errors_last = sorted(rasters, key=lambda layer: layer.name.endswith("_sd"))
    return [*layers, replace(errors_last[0], visible=True), *errors_last[1:]]


def dated_name(name: str, reading: Round) -> str:
    return f"{name}_{reading.date}" if reading.date else name


def dated_title(title: Message, reading: Round) -> Message:
    return Message("rounds.dated", title=title, date=str(reading.date)) if reading.date else title


def water_level(result: SurveyResult, depth: Raster) -> Raster:
    return Raster(depth.grid, result.surfaces.ground.values.values - depth.values)


def _drawn(result: SurveyResult, depths: DepthMap) -> list[Layer]:
    """The layers that the survey itself would have with this water table."""
    isohypses = depths.isohypses if isinstance(depths, RoundMap) else ()
    surfaces = replace(
        result.surfaces, isobaths=depths.isobaths, isohypses=isohypses, depth_classes=depths.depth_classes
    )
    return surface_layers(replace(result, surfaces=surfaces))


def _stacked(name: str, drawn: dict[str, dict[str, Layer]]) -> Layer:
    """One layer for all maps, told apart by the field `map`. It opens hidden, since they lie on top of each other."""
    parts = [layers[name] for layers in drawn.values()]
    keys = [key for key, part in zip(drawn, parts, strict=True) for _ in part.shapes]
    columns = [_joined(same) for same in zip(*(part.columns for part in parts), strict=True)]
    which = replace(text("map", keys), label=Message("rounds.map"))
    shapes = [shape for part in parts for shape in part.shapes]
    return replace(parts[0], shapes=shapes, columns=[which, *columns], visible=False)


def _joined(columns: Sequence[Column]) -> Column:
    return replace(columns[0], values=[value for column in columns for value in column.values])


def _limits(result: SurveyResult, rasters: Sequence[Raster]) -> tuple[float, float]:
    """One colour scale for all dates, or they could not be compared."""
    inside = result.surfaces.grid.inside(result.survey.field)
    ends = [end(raster.values[inside]) for raster in rasters for end in (np.min, np.max)]
    return float(min(ends)), float(max(ends))


def _water_rasters(result: SurveyResult, rounds: Rounds) -> Iterator[RasterLayer]:
    if not rounds.water:
        return
    depths = _limits(result, [each.depth for each in rounds.water])
    for name, each in rounds.envelope.items():
        title = Message(f"rounds.{name}")
        yield RasterLayer(f"water_depth_{name}", title, _TOGETHER, each.depth, colours.WET_TO_DRY, depths)
    if change := rounds.change:
        most_m = max(0.01, *map(abs, _limits(result, [change.rise_m])))
        title = Message("rounds.rise", before=str(change.before), after=str(change.after))
        yield RasterLayer("water_rise", title, _TOGETHER, change.rise_m, FALL_TO_RISE, (-most_m, most_m))
    for each in rounds.water:
        name, title = dated_name("water_depth", each.reading), dated_title(Message("fields.depth_m"), each.reading)
        yield RasterLayer(name, title, _BY_DATE, each.depth, colours.WET_TO_DRY, depths)
        yield _error(name, dated_title(Message("files.raster_water_depth_sd"), each.reading), each.depth_sd)
    levels = [water_level(result, each.depth) for each in rounds.water]
    heights = _limits(result, levels)
    for each, level in zip(rounds.water, levels, strict=True):
        name, title = dated_name("water_level", each.reading), dated_title(Message("fields.level_m"), each.reading)
        yield RasterLayer(name, title, _BY_DATE, level, colours.LOW_TO_HIGH_WATER, heights)


def _salinity_rasters(result: SurveyResult, rounds: Rounds) -> Iterator[RasterLayer]:
    limits = _limits(result, [each.ec_ds_m.values for each in rounds.salinity]) if rounds.salinity else None
    for each in rounds.salinity:
        name, title = dated_name("salinity", each.reading), dated_title(Message("fields.ec_ds_m"), each.reading)
        yield RasterLayer(name, title, Message("rounds.salinity"), each.ec_ds_m.values, FRESH_TO_SALTY, limits)
        yield _error(name, dated_title(Message("rounds.salinity_sd"), each.reading), each.ec_ds_m.sd)


def _error(name: str, title: Message, sd: Raster) -> RasterLayer:
    return RasterLayer(f"{name}_sd", title, Message("files.group_errors"), sd, colours.SURE_TO_UNSURE)
