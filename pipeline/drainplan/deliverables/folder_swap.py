"""A list of renames that takes effect as a whole or is undone, also by the next run after a kill."""

import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Annotated

from pydantic import AfterValidator, BaseModel, TypeAdapter, ValidationError

from drainplan.deliverables.folder_record import OWN_FOLDER, inner_name
from drainplan.errors import OutputError
from drainplan.survey.checksums import file_sha256

NEW = f"{OWN_FOLDER}/new"
OLD = f"{OWN_FOLDER}/old"
JOURNAL = f"{OWN_FOLDER}/journal.json"
# On Windows a virus scanner or a sync client holds a new file for a moment.
_RETRY_PAUSES_S = (0.05, 0.2, 0.5)


class Move(BaseModel):
    source: Annotated[str, AfterValidator(inner_name)]
    target: Annotated[str, AfterValidator(inner_name)]
    sha256: str = ""  # of a new file, so that an undo never discards one that the user has since worked on


_MOVES = TypeAdapter(list[Move])


def swap(out: Path, moves: Sequence[Move]) -> None:
    """Make every move or none. They count as made from the moment that the journal is gone."""
    draft = out / NEW / "journal.json"
    write_durably(draft, _MOVES.dump_json(list(moves)))
    with _signals_deferred():
        try:
            draft.replace(out / JOURNAL)
            for move in moves:
                _rename(out, move.source, move.target)
            (out / JOURNAL).unlink()
        except BaseException:
            undo_unfinished_swap(out)
            raise
        _prune(out, (move.source for move in moves))


def undo_unfinished_swap(out: Path) -> None:
    """Put back what a swap had moved when it was cut short. Safe to repeat if it is cut short itself."""
    journal = out / JOURNAL
    if not journal.exists():
        return
    try:
        moves = _MOVES.validate_json(journal.read_bytes())
    except ValidationError as error:
        raise OutputError(
            f"{journal} is damaged. The earlier results are in {out} and {out / OLD}. Choose another folder with --out."
        ) from error
    for move in reversed(moves):
        source, target = out / move.source, out / move.target
        if not os.path.lexists(target):
            continue
        if move.sha256:
            if not source.exists() and file_sha256(target) == move.sha256:
                _rename(out, move.target, move.source)
        elif os.path.lexists(source):
            raise OutputError(
                f"A run was stopped while it replaced the results in {out}, and {source} has been changed since. "
                "Give that file another name and run again: the earlier results will then be put back."
            )
        else:
            _rename(out, move.target, move.source)
    journal.unlink()
    _prune(out, (move.target for move in moves))


def write_durably(path: Path, content: bytes) -> None:
    path.write_bytes(content)
    flush_to_disk(path)


def flush_to_disk(path: Path) -> None:
    """A network drive may report a full disk only now, and a power cut must not find an empty file in place."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _rename(out: Path, source: str, target: str) -> None:
    (out / target).parent.mkdir(parents=True, exist_ok=True)
    for pause_s in _RETRY_PAUSES_S:
        with suppress(PermissionError):
            (out / source).rename(out / target)
            return
        time.sleep(pause_s)
    (out / source).rename(out / target)


def _prune(out: Path, names: Iterable[str]) -> None:
    """Remove the subfolders that these files have left empty."""
    folders = {folder for name in names for folder in PurePosixPath(name).parents[:-1]}
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            (out / folder).rmdir()


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Let Ctrl-C, a closed terminal or a polite kill wait the few milliseconds that a swap takes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    handlers = {number: handler for number in numbers if (handler := signal.getsignal(number)) is not None}
    for number in handlers:
        signal.signal(number, lambda caught, _: received.append(caught))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
