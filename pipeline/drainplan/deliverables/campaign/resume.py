"""Whether the design in a folder is still the one that its project would give."""

import json
import os
from importlib.metadata import version
from pathlib import Path

from drainplan.deliverables.folder_plan import is_edited
from drainplan.deliverables.folder_record import SUMMARY, read_record
from drainplan.project import Project
from drainplan.survey.checksums import ONE_OFF_PREFIX, input_checksums

# What the campaign's table and map are taken from. The user may change any other file.
_COLLECTED = (SUMMARY, "design.gpkg", "design.gpkg-wal")


def is_current(project: Project, out: Path, *, drawings: bool) -> bool:
    """Judged from the results themselves, so that no separate list of finished fields can fall out of step."""
    written = read_record(out).jobs.get("design", {})
    if not written or not all((out / name).exists() for name in written):
        return False
    if drawings and not any(name.startswith("maps/") for name in written):
        return False
    if any(os.path.lexists(out / name) and is_edited(out, name, written) for name in _COLLECTED):
        return False
    summary = json.loads((out / SUMMARY).read_bytes())
    # A layout that the engineer drew for this field stands until the project changes.
    checksums = {name: sha256 for name, sha256 in summary["checksums"].items() if not name.startswith(ONE_OFF_PREFIX)}
    return bool(
        summary["versions"]["drainplan"] == version("drainplan")
        and summary["settings"]["survey"].get("parcel") == project.survey.parcel
        and checksums == input_checksums(project)
    )
