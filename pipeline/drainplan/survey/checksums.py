"""Which files a job reads, and their checksums."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath, PureWindowsPath

from drainplan.errors import InputError
from drainplan.project import Project

# Files beside a data set that change what it holds or where it lies.
_RASTER_SIDECARS = (".tfw", ".tifw", ".wld", ".prj", ".hdr")
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gpkg": (".gpkg-wal",),
    **dict.fromkeys((".tif", ".tiff", ".asc", ".bil", ".flt", ".img", ".xyz"), _RASTER_SIDECARS),
}
_LARGE_BYTES = 50_000_000
ONE_OFF_PREFIX = "command line: "


@dataclass(frozen=True)
class InputPaths:
    """The files that a job reads, with their sidecars."""

    standing: tuple[Path, ...] = ()  # the project file and all it names: the next run reads them again
    one_off: tuple[Path, ...] = ()  # given for this run alone, such as a drawn layout


def input_paths(project: Project, other_inputs: Iterable[Path] = ()) -> InputPaths:
    return InputPaths(
        standing=tuple(file for name, path in _named_inputs(project) for _, file in _files_of(name, path)),
        one_off=tuple(file for path in other_inputs for _, file in _files_of(path.name, path)),
    )


def input_checksums(project: Project, other_inputs: Iterable[Path] = ()) -> dict[str, str]:
    """SHA-256 of each input, by its name in the project file. A file that is not there is left to its reader."""
    checksums: dict[str, str] = {}
    seen: set[Path] = set()
    for written, path in [*_named_inputs(project), *((ONE_OFF_PREFIX + path.name, path) for path in other_inputs)]:
        for name, file in _files_of(written, path):
            if file.resolve() in seen:
                continue
            seen.add(file.resolve())
            key, number = name, 1
            while key in checksums:
                number += 1
                key = f"{name} ({number})"
            try:
                checksums[key] = _input_sha256(file)
            except OSError as error:
                raise InputError(
                    f"{name} cannot be read: {error.strerror}. If another program has it open, close it there."
                ) from error
    return checksums


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _input_sha256(path: Path) -> str:
    status = path.stat()
    if status.st_size < _LARGE_BYTES:
        return file_sha256(path)
    return _large_file_sha256(path.resolve(), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=64)
def _large_file_sha256(path: Path, size: int, modified_ns: int) -> str:
    """Remembered until the file changes, because one district DEM serves every parcel of a campaign."""
    return file_sha256(path)


def _named_inputs(project: Project) -> Iterator[tuple[str, Path]]:
    yield project.path.name, project.path
    for source in project.sources():
        written = PureWindowsPath(source.file)
        # A full path would tell every reader of the results about the user's machine.
        yield written.name if written.anchor else source.file, project.locate(source)


def _files_of(name: str, path: Path) -> Iterator[tuple[str, Path]]:
    """The files that make up one data set, each under a name like the data set's own."""
    try:
        if path.is_dir():  # a file geodatabase or an Esri grid
            members = sorted(member for member in path.iterdir() if member.is_file())
            yield from ((str(PurePosixPath(name, member.name)), member) for member in members)
        elif path.is_file():
            yield name, path
            yield from ((f"{name}: {tile.name}", tile) for tile in _tiles(path))
            for suffix in _SIDECARS.get(path.suffix.lower(), ()):
                spellings = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
                sidecar = next((file for file in spellings if file.is_file() and file.stat().st_size), None)
                if sidecar:
                    yield name.removesuffix(path.suffix) + sidecar.suffix, sidecar
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from error


def _tiles(path: Path) -> list[Path]:
    if path.suffix.lower() != ".vrt":
        return []
    from drainplan.survey.offline import mosaic_tiles  # loads GDAL

    try:
        return [tile for tile in mosaic_tiles(path) if tile.is_file()]
    except InputError:
        return []  # its reader refuses it, if this job needs it
