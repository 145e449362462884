"""Reading a field's published design back, so that a fresh field and a skipped one are reported alike."""

import json
from pathlib import Path

import geopandas

from drainplan.deliverables.campaign.model import FieldDesign
from drainplan.deliverables.folder_record import SUMMARY

_PIPE_FIELDS = ["id", "to_id", "inner_mm"]
_FIELDS = {"boundary": [], "laterals": _PIPE_FIELDS, "collectors": _PIPE_FIELDS, "outlets": ["id", "water_m", "pumped"]}
_FIGURES = ("name", "note", "area_ha", "wet_ha", "drained_share", "pipe_m", "cost", "currency")


def read_design(out: Path) -> FieldDesign:
    summary = json.loads((out / SUMMARY).read_bytes())
    return FieldDesign(
        **{name: summary[name] for name in _FIGURES},
        median_depth_m=summary["water_depth_m"]["median"],
        violations=tuple(violation["message"] for violation in summary["violations"]),
        warnings=tuple(summary["warnings"]),
        layers={
            layer: geopandas.read_file(out / "design.gpkg", layer=layer, columns=names)
            for layer, names in _FIELDS.items()
        },
    )
