"""Opening a user's file: that it is there, and of a size that can be read."""

import difflib
import zipfile
from pathlib import Path

from drainplan.errors import InputError
from drainplan.survey.limits import MAX_TABLE_BYTES, MAX_UNZIPPED_BYTES

LAYER_SUFFIXES = frozenset({
    ".geojson", ".json", ".geojsonl", ".geojsons", ".topojson", ".gpkg", ".shp", ".dbf", ".kml", ".kmz", ".gpx", ".gml",
    ".fgb", ".dxf", ".dgn", ".tab", ".mif", ".sqlite", ".gdb", ".gmt", ".jml", ".zip", ".vrt", ".ods",
})  # fmt: skip


def first_bytes(path: Path, count: int = 4096) -> bytes:
    """The start of a file, or a refusal that says why it cannot be read."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the file in it.")
        if not path.is_file():
            raise InputError(f"{path} does not exist.{_similar_name(path)}")
        with path.open("rb") as file:
            head = file.read(count)
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}). Close any program that holds it.") from None
    if not head:
        raise InputError(f"{path.name} is empty.")
    return head


def check_size(path: Path, limit_bytes: int = MAX_TABLE_BYTES) -> None:
    size = path.stat().st_size
    if size > limit_bytes:
        raise InputError(
            f"{path.name} is {size / 1e6:,.0f} MB; the limit for this kind of file is {limit_bytes / 1e6:,.0f} MB. "
            "Check that it is the file you meant, or cut it down to the field."
        )


def zip_members(path: Path) -> list[str]:
    """The files in an archive, once its unzipped size is known to be within the limit."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise InputError(f"{path.name} is damaged or incomplete. Save or copy it again.") from None
    size = sum(member.file_size for member in members)
    if size > MAX_UNZIPPED_BYTES:
        raise InputError(
            f"{path.name} unzips to {size / 1e6:,.0f} MB; the limit is {MAX_UNZIPPED_BYTES / 1e6:,.0f} MB. "
            "Save the one sheet or layer that is needed in a file of its own."
        )
    return [member.filename for member in members if not member.filename.startswith("__MACOSX/")]


def _similar_name(path: Path) -> str:
    names = {other.name.lower(): other.name for other in path.parent.iterdir()} if path.parent.is_dir() else {}
    saved_otherwise = [name for name in sorted(names) if name.startswith(f"{path.stem.lower()}.")]
    near = difflib.get_close_matches(
        path.name.lower(), saved_otherwise or sorted(names), 1, 0 if saved_otherwise else 0.75
    )
    return f" Did you mean {names[near[0]]}?" if near else " Paths start from the project file's folder."
