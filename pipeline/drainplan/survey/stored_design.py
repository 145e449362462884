"""A finished design, read back from its results folder."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from drainplan.errors import InputError
from drainplan.project import FORMAT
from drainplan.raster import Raster
from drainplan.settings.source import Source
from drainplan.survey.faults import Notes
from drainplan.survey.rasters import read_raster
from drainplan.survey.tables import Column, Table, read_table

_LAYERS = "design.gpkg"
_PIPE_COLUMNS = (
    Column("inner_mm", minimum=0, complete=True),
    Column("perforated", complete=True),
    Column("spacing_m", minimum=0.1),
)


@dataclass(frozen=True)
class StoredDrain:
    line: shapely.LineString  # Z is the invert, or a ditch's bed
    level_above_invert_m: float  # of the pipe's axis, or the water in a ditch
    spacing_m: float  # NaN where the design states none


@dataclass(frozen=True, eq=False)
class StoredDesign:
    boundary: shapely.Geometry
    drains: tuple[StoredDrain, ...]  # the perforated laterals
    terrain: Raster
    k_m_day: Raster | None
    barrier_depth_m: Raster | None
    max_spacing_m: float
    needed_spacing_m: float  # the field's median
    violations: int
    settings: Mapping[str, Any]
    checksums: Mapping[str, str]


def read_stored_design(out: Path) -> StoredDesign:
    summary = _read_summary(out)
    try:
        boundary = _layer(out, "boundary", [], "Polygon")
        crs, settings = boundary.crs if summary["crs"] else None, summary["settings"]
        terrain = _raster(out, "terrain", crs) or _raster(out, "ground", crs)
        if terrain is None:
            raise InputError("rasters/ground.tif is missing.")
        return StoredDesign(
            boundary=shapely.union_all(boundary.shapes),
            drains=_drains(out, settings["criteria"]["ditch_water_depth_m"]) if summary["laterals"] else (),
            terrain=terrain,
            k_m_day=_raster(out, "conductivity", crs),
            barrier_depth_m=_raster(out, "barrier_depth", crs),
            max_spacing_m=float(settings["network"]["max_spacing_m"]),
            needed_spacing_m=float(summary["spacing_m"]["median"]),
            violations=len(summary["violations"]),
            settings=dict(settings),
            checksums=dict(summary["checksums"]),
        )
    except (KeyError, TypeError, ValueError, shapely.errors.GEOSException) as error:
        cause = error if isinstance(error, InputError) else f"summary.json or a layer was changed ({error!r})."
        raise InputError(f"The design in {out} is not whole: {cause}\nRun `drainplan design` again.") from None


def _read_summary(out: Path) -> dict[str, Any]:
    mend = f"Run `drainplan design PROJECT --out {out}` first."
    try:
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"There is no design in {out}. {mend}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{out / 'summary.json'} cannot be read ({error}). {mend}") from None
    written = summary.get("format") if isinstance(summary, dict) else None
    if isinstance(written, int) and written > FORMAT:
        raise InputError(f"The design in {out} has format {written}; this drainplan reads up to {FORMAT}. Upgrade it.")
    if written != FORMAT or summary.get("job") != "design":
        raise InputError(f"{out} holds no design, only other results. {mend}")
    return dict(summary)


def _layer(out: Path, name: str, columns: list[Column], kind: str) -> Table:
    return read_table(out / _LAYERS, columns, Source(file=_LAYERS, layer=name), shape_kinds=(kind,))


def _drains(out: Path, ditch_water_depth_m: float) -> tuple[StoredDrain, ...]:
    table = _layer(out, "laterals", list(_PIPE_COLUMNS), "LineString")
    assert table.shapes is not None
    drains = []
    for row in np.flatnonzero(table["perforated"]).tolist():
        parts = shapely.get_parts(table.shapes[row])
        if len(parts) != 1 or not np.isfinite(shapely.get_coordinates(parts, include_z=True)).all():
            raise InputError(f"{table.place(row)}: the lateral is not one line with levels.")
        above_m = table["inner_mm"][row] / 2000 or ditch_water_depth_m
        drains.append(StoredDrain(parts[0], float(above_m), float(table["spacing_m"][row])))
    return tuple(drains)


def _raster(out: Path, name: str, crs: pyproj.CRS | None) -> Raster | None:
    path = out / "rasters" / f"{name}.tif"
    if not path.exists():
        return None
    raster = read_raster(path, Source(file=path.name, height_unit="m"), crs, crs, None, Notes())
    if np.isnan(raster.values).any():
        raise InputError(f"rasters/{path.name} has gaps.")
    return raster
