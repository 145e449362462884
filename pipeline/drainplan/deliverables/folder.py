"""Putting a job's results in place: whole or not at all, and never at the cost of a user's file."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from drainplan.deliverables.campaign.model import GEOPACKAGE, TABLE
from drainplan.deliverables.folder_plan import STAGED, STAGED_RECORD, plan_swap, refuse_foreign
from drainplan.deliverables.folder_record import OWN_FOLDER, RECORD, SUMMARY, Record, read_record, refuse_newer_format
from drainplan.deliverables.folder_swap import (
    JOURNAL,
    NEW,
    OLD,
    Move,
    flush_to_disk,
    swap,
    undo_unfinished_swap,
    write_durably,
)
from drainplan.errors import DrainplanError, OutputError
from drainplan.messages import Message
from drainplan.survey.checksums import InputPaths, file_sha256

_NO_INPUTS = InputPaths()
# A run that has finished computing waits its turn; one that is only starting is told at once.
_WAIT_TO_PUBLISH_S = 120.0
_WAIT_TO_START_S = 2.0
# These report a failed write with errors of their own, which are not OSErrors.
_WRITING_LIBRARIES = ("pyogrio", "rasterio", "sqlite3", "lxml")


@dataclass
class Publication:
    staging: Path  # write here
    folder: Path  # where the files are once the `with` block has ended
    notices: list[Message] = field(default_factory=list)


def check_folder(out: Path, job: str = "design") -> str:
    """Refuse, before a long computation, a folder that cannot take the results. Undo what a killed run left half done.

    Returns a stamp of the design in the folder, for the `based_on` of `publish`.
    """
    with write_failures_reported(out), _held(out, _WAIT_TO_START_S):
        return _checked_record(out, job).design_stamp


@contextmanager
def publish(
    out: Path, job: str, inputs: InputPaths = _NO_INPUTS, *, based_on: str | None = None
) -> Iterator[Publication]:
    """Give a job an empty folder to write into, and put its files in `out` if the block ends without an error.

    A job that has read the design in `out` passes the stamp that `check_folder` gave it beforehand as `based_on`.
    """
    with write_failures_reported(out), _held(out, _WAIT_TO_PUBLISH_S):
        record = _checked_record(out, job)
        if based_on is not None and based_on != record.design_stamp:
            raise OutputError(f"Another run replaced the design in {out} while this one worked on it. Run again.")
        subfolder = record.subfolder(job)
        publication = Publication(out / STAGED / subfolder, out / subfolder)
        publication.staging.mkdir(parents=True)
        if job == "survey" and subfolder:
            publication.notices.append(Message("folder.survey_beside_design", folder=str(publication.folder)))
        yield publication
        plan = plan_swap(out, record, job, _sealed(out / STAGED), inputs)
        content = plan.record.model_dump_json(indent=1).encode()
        write_durably(out / STAGED_RECORD, content)
        swap(out, [*plan.moves, Move(source=STAGED_RECORD, target=RECORD, sha256=hashlib.sha256(content).hexdigest())])
        publication.notices += plan.notices


@contextmanager
def write_failures_reported(out: Path) -> Iterator[None]:
    """Turn a failed write, whichever library met it, into an `OutputError`."""
    try:
        yield
    except DrainplanError:
        raise
    except Exception as error:
        cause = _write_failure(error)
        if cause is None:
            raise
        raise OutputError(f"Nothing was written to {out}: {_explained(cause, out)}") from error


def _checked_record(out: Path, job: str) -> Record:
    record = read_record(out)
    summary = record.subfolder(job) + SUMMARY
    refuse_newer_format(out / summary)
    certain = {"campaign": [TABLE, GEOPACKAGE], "design": [summary, "design.gpkg"]}.get(job, [summary])
    refuse_foreign(out, certain, [name for files in record.jobs.values() for name in files])
    return record


def _sealed(staging: Path) -> dict[str, str]:
    """The checksum of each staged file, once it is safely on the disk."""
    files = sorted(path for path in staging.rglob("*") if path.is_file())
    for path in files:
        flush_to_disk(path)
    return {path.relative_to(staging).as_posix(): file_sha256(path) for path in files}


@contextmanager
def _held(out: Path, wait_s: float) -> Iterator[None]:
    """The folder, to ourselves and with nothing half done. The system frees the lock of a run that dies."""
    if os.path.lexists(out) and not out.is_dir():
        raise OutputError(f"{out} is a file. --out takes a folder.")
    own = out / OWN_FOLDER
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    lock = FileLock(own / "lock")
    try:
        _acquire(lock, out, wait_s)
        if (out / JOURNAL).exists():
            refuse_newer_format(out / RECORD)
            undo_unfinished_swap(out)
        _clear_scratch(out)
        yield
    finally:
        if lock.is_locked and not (out / JOURNAL).exists():
            _clear_scratch(out)
            if not (out / RECORD).exists():
                with suppress(OSError):  # Windows refuses, and there the release removes it
                    Path(lock.lock_file).unlink()
        lock.release()
        for folder in (own, *created):
            with suppress(OSError):  # only an empty one goes
                folder.rmdir()


def _acquire(lock: BaseFileLock, out: Path, wait_s: float) -> None:
    # A run that ends with nothing written takes its empty folders away, and may do so just as we enter them.
    for attempts_left in reversed(range(5)):
        try:
            (out / OWN_FOLDER).mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=wait_s)
            return
        except Timeout as error:
            raise OutputError(
                f"Another run of drainplan is writing to {out}. Let it end, or choose another folder with --out."
            ) from error
        except (FileNotFoundError, FileExistsError):
            if not attempts_left:
                raise


def _clear_scratch(out: Path) -> None:
    for name in (NEW, OLD):
        shutil.rmtree(out / name, ignore_errors=True)


def _write_failure(error: BaseException | None) -> BaseException | None:
    """The failed write behind an error. A library that tidies up after one often fails again in some other way."""
    while error is not None:
        if isinstance(error, OSError) or type(error).__module__.partition(".")[0] in _WRITING_LIBRARIES:
            return error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    return None


def _explained(error: BaseException, out: Path) -> str:
    if not isinstance(error, OSError) or not error.strerror:
        return f"{str(error).rstrip('.')}. Check that the disk has room. Earlier results are intact."
    file = str(error.filename or "").replace(f"{out / STAGED}{os.sep}", "")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY):
        mend = (
            "If QGIS, Excel or another program has it open, close it there; or choose a folder that you may write to."
        )
    elif error.errno in (errno.ENOSPC, errno.EFBIG):
        mend = "Free some space on the disk, or choose another folder with --out."
    else:
        mend = "Check the folder given with --out."
    return f"{error.strerror.rstrip('.')}{f' ({file})' if file else ''}. {mend} Earlier results are intact."
