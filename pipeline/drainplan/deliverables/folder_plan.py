"""What becomes of each file in a results folder when a job's new files arrive."""

import itertools
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from drainplan.deliverables.folder_record import OWN_FOLDER, RECORD, SUMMARY, Record
from drainplan.deliverables.folder_swap import NEW, OLD, Move
from drainplan.errors import OutputError
from drainplan.messages import Message
from drainplan.survey.checksums import InputPaths, file_sha256

STAGED = f"{NEW}/files"
STAGED_RECORD = f"{NEW}/files.json"

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qml")
# SQLite keeps saved edits in these until the file is closed, and would apply them to a new file of the same name.
_SQLITE_LOGS = ("-wal", "-journal")
_SQLITE_PARTS = (*_SQLITE_LOGS, "-shm")
# A GIS builds these from a file and goes on trusting them after the file has changed.
_INDEXES = {".shp": (".qix", ".sbn", ".sbx"), ".tif": (".tif.ovr",)}
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Plan:
    moves: tuple[Move, ...]
    record: Record
    notices: tuple[Message, ...]


def plan_swap(out: Path, record: Record, job: str, new: Mapping[str, str], inputs: InputPaths) -> Plan:
    """`new` holds the checksum of each staged file, by its path within `out`."""
    replaced = _replaced_jobs(record, job, new)
    old = {name: sha256 for earlier in replaced for name, sha256 in record.jobs[earlier].items()}
    refuse_foreign(out, new, old)
    moves: list[Move] = []
    notices: list[Message] = []
    left: dict[str, str] = {}
    standing, one_off = ({path.resolve() for path in paths} for paths in (inputs.standing, inputs.one_off))
    for main, members in _data_sets(out, {*old, *new}).items():
        paths = {(out / name).resolve() for name in members}
        if paths & (standing | one_off) and main not in new:
            left |= {name: old[name] for name in members if name in old}
            notices.append(Message("folder.input_left", file=main))
        elif paths & standing:
            raise OutputError(
                f"{out / main} is an input of this project, and the new results would replace it. "
                "Copy it to another folder and name the copy in the project file, or choose another folder with --out."
            )
        elif paths & one_off or any(is_edited(out, name, old) for name in members):
            kept = _free_names(out, main, members)
            moves += [Move(source=name, target=kept[name]) for name in members]
            key = "folder.drawing_kept" if paths & one_off else "folder.edited_kept"
            notices.append(Message(key, file=main, kept=kept[main]))
        else:
            moves += [Move(source=name, target=f"{OLD}/{name}") for name in members]

    # All old files leave before a new one comes, the summary first out and last in: a folder with a summary is whole.
    moves.sort(key=lambda move: PurePosixPath(move.source).name != SUMMARY)
    if (out / RECORD).exists():
        moves.append(Move(source=RECORD, target=f"{OLD}/{RECORD}"))
    for name in sorted(new, key=lambda name: PurePosixPath(name).name == SUMMARY):
        moves.append(Move(source=f"{STAGED}/{name}", target=name, sha256=new[name]))

    if job == "design" and "simulation" in replaced:
        notices.append(Message("folder.simulation_removed"))
    if indexes := sorted(_stale_indexes(out, (name for name in new if new[name] != old.get(name)))):
        notices.append(Message("folder.stale_indexes", files=", ".join(indexes)))
    others = {other: files for other, files in record.jobs.items() if other not in replaced}
    return Plan(tuple(moves), Record(jobs=others | {job: left | dict(new)}), tuple(notices))


def refuse_foreign(out: Path, names: Iterable[str], ours: Collection[str]) -> None:
    """Refuse to write `names` where something that we did not write stands in their way."""
    in_the_way: set[str] = set()
    for name in names:
        if name not in ours and os.path.lexists(out / name):
            in_the_way.add(name)
        folders = (str(folder) for folder in PurePosixPath(name).parents[:-1])
        in_the_way.update(folder for folder in folders if os.path.lexists(out / folder) and not (out / folder).is_dir())
    if in_the_way:
        listed = ", ".join(sorted(in_the_way)[:_NAMES_SHOWN])
        more = f" and {len(in_the_way) - _NAMES_SHOWN} more" if len(in_the_way) > _NAMES_SHOWN else ""
        copied = f"\nIf these are results that you copied, copy their hidden folder {OWN_FOLDER} too."
        copied = "" if (out / RECORD).exists() else copied
        raise OutputError(
            f"{out} holds {listed}{more}, which drainplan has no record of writing and will not replace. "
            f"Rename or move what is in the way, or choose another folder with --out.{copied}"
        )


def is_edited(out: Path, name: str, written: Mapping[str, str]) -> bool:
    path = out / name
    if name in written:
        return path.is_symlink() or not path.is_file() or file_sha256(path) != written[name]
    return name.endswith(_SQLITE_LOGS) and path.stat().st_size > 0


def _replaced_jobs(record: Record, job: str, new: Mapping[str, str]) -> list[str]:
    replaced = [job]
    if job == "design" and "design" not in record.jobs:
        replaced.append("survey")
    if job == "design" and new.get(SUMMARY) != record.design_stamp:
        replaced.append("simulation")
    return [earlier for earlier in replaced if earlier in record.jobs]


def _data_sets(out: Path, names: Collection[str]) -> dict[str, list[str]]:
    """Those of the files that exist, grouped under the main file of the set that they only make sense in."""
    sets: dict[str, list[str]] = {}
    for name in sorted(names):
        path = PurePosixPath(name)
        shapefile = str(path.with_suffix(".shp"))
        main = shapefile if path.suffix in _SHAPEFILE_PARTS and shapefile in names else name
        parts = [name, *(name + part for part in _SQLITE_PARTS)] if path.suffix == ".gpkg" else [name]
        for part in parts:
            if os.path.lexists(out / part):
                sets.setdefault(main, []).append(part)
    return sets


def _free_names(out: Path, main: str, members: list[str]) -> dict[str, str]:
    stem = str(PurePosixPath(main).with_suffix(""))
    for number in itertools.count(1):
        names = {name: f"{stem}_edited_{number}{name.removeprefix(stem)}" for name in (main, *members)}
        taken = [*names.values(), *(names[main] + part for part in _SQLITE_PARTS)]
        if not any(os.path.lexists(out / name) for name in taken):
            break
    return names


def _stale_indexes(out: Path, changed: Iterable[str]) -> Iterator[str]:
    for path in map(PurePosixPath, changed):
        for suffix in _INDEXES.get(path.suffix, ()):
            if (out / path.with_suffix(suffix)).exists():
                yield str(path.with_suffix(suffix))
