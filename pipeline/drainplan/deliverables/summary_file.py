"""The JSON summary of a job: its figures, and what is needed to repeat it."""

import datetime
import json
import math
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from drainplan.messages import Language, Message
from drainplan.project import FORMAT, Project

_LIBRARIES = ("drainplan", "numpy", "scipy", "pykrige", "shapely", "geopandas", "pyogrio", "pyproj", "rasterio")


def write_summary(
    path: Path, content: Mapping[str, Any], language: Language, checksums: Mapping[str, str]
) -> dict[str, Any]:
    """Write `content` between `format` and `versions`, `checksums`; return what a reader of the file gets.

    Messages are worded, NumPy values and dates become plain ones, and NaN becomes null.
    """
    whole = {"format": FORMAT, **content, "versions": _versions(), "checksums": checksums}
    summary: dict[str, Any] = _plain(whole, language)
    path.parent.mkdir(parents=True, exist_ok=True)
    # ASCII escapes keep accents right in a script that opens the file with Windows' default encoding.
    path.write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8", newline="\n")
    return summary


def full_settings(project: Project, *derived: Mapping[str, Any]) -> dict[str, Any]:
    """The project file's tables with every default, and the values that the stages derived laid over them."""
    settings = project.model_dump(mode="json", exclude_none=True, by_alias=True)
    for values in derived:
        settings = _overlaid(settings, values)
    return settings


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        if isinstance(value, Mapping) and isinstance(merged.get(key, {}), Mapping):
            merged[key] = _overlaid(merged.get(key, {}), value)
        elif value is not None:
            merged[key] = value
    return merged


@cache
def _versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES} | {"python": platform.python_version()}


def _plain(value: Any, language: Language) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Message):
        return value.text(language)
    if isinstance(value, Mapping):
        return {str(key): _plain(member, language) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(member, language) for member in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value
