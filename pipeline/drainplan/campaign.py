"""Many fields: the same job for each, on local processes or on a dask.distributed cluster."""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from importlib.metadata import version
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from drainplan.deliverables.campaign.model import FieldResult
from drainplan.deliverables.campaign.resume import is_current
from drainplan.deliverables.folder import check_folder, publish
from drainplan.errors import InputError
from drainplan.messages import Language
from drainplan.survey.campaign_fields import CampaignField, fault_text, find_fields
from drainplan.survey.checksums import InputPaths

Results = Generator[FieldResult, None, None]

_ATTEMPTS = 2  # a worker may have died for the memory that its neighbour took
_CLUSTER_WAIT_S = 30
_DIED = "The process that designed this field died each time that it was tried. It may have run out of memory."
# Matplotlib and GDAL's settings are global, so a dask worker with many threads still takes one field at a time.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class FieldJob:
    field: CampaignField
    out: Path
    drawings: bool
    version: str


@dataclass(frozen=True)
class Campaign:
    """A campaign that has been planned."""

    fields: tuple[CampaignField, ...]
    out: Path
    language: Language


@dataclass(frozen=True)
class CampaignOutcome:
    ranked: tuple[FieldResult, ...]
    notices: tuple[str, ...]


def plan_campaign(folder: Path, out: Path, language: Language | None = None) -> Campaign:
    """Find the fields. The table is in `language`, or else in that of most of them."""
    fields = find_fields(folder)
    check_folder(out, "campaign")
    spoken = Counter(field.language for field in fields if field.language).most_common(1)
    return Campaign(tuple(fields), out.absolute(), language or (spoken[0][0] if spoken else "en"))


def run_campaign(
    campaign: Campaign,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    drawings: bool = True,
    progress: Callable[[FieldResult], None] = lambda result: None,
) -> CampaignOutcome:
    """Design every field that is new or has changed, then write the campaign's table and GeoPackage."""
    if workers and scheduler:
        raise InputError("--workers counts local processes, and --scheduler uses the cluster's. Give one of the two.")
    ours = version("drainplan")
    jobs = [FieldJob(field, campaign.out / field.folder, drawings, ours) for field in campaign.fields]
    results = []
    with closing(_on_cluster(jobs, scheduler) if scheduler else _on_processes(jobs, workers or _cores())) as finished:
        for result in finished:
            results.append(_with_design(result, campaign.out / result.folder))
            progress(results[-1])
    ranked = tuple(sorted(results, key=lambda result: result.need))

    from drainplan.deliverables.campaign.write import write_campaign

    inputs = InputPaths(tuple({path for field in campaign.fields for path in field.inputs}))
    with publish(campaign.out, "campaign", inputs) as publication:
        warnings = write_campaign(ranked, publication.staging, campaign.language)
    return CampaignOutcome(ranked, tuple(text.text(campaign.language) for text in (*warnings, *publication.notices)))


def design_field(job: FieldJob) -> FieldResult:
    """What a worker does. Whatever goes wrong is this field's result, and no other's concern."""
    name = job.field.folder
    if job.field.fault:
        return FieldResult(name, error=job.field.fault)
    if (found := version("drainplan")) != job.version:
        return FieldResult(name, error=f"A worker has drainplan {found}. Install {job.version} on every worker.")
    try:
        project = job.field.load()
        check_folder(job.out)
        if is_current(project, job.out, drawings=job.drawings):
            return FieldResult(name, unchanged=True)
        # The stages take seconds to import, and neither the first process nor a skipped field needs them.
        from drainplan.run import run_design

        with _ONE_AT_A_TIME, threadpool_limits(1):
            return FieldResult(name, notices=run_design(project, job.out, drawings=job.drawings).notices)
    except Exception as error:
        return FieldResult(name, error=fault_text(error))


def _with_design(result: FieldResult, out: Path) -> FieldResult:
    if result.error:
        return result
    from drainplan.deliverables.campaign.collect import read_design

    if not out.is_dir():
        return replace(result, error=f"The worker's results are not in {out}. All workers must share that folder.")
    try:
        return replace(result, design=read_design(out))
    except Exception as error:
        return replace(result, error=fault_text(error))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_processes(jobs: Sequence[FieldJob], workers: int) -> Results:
    """Not a ProcessPoolExecutor: when one of its processes dies it fails every job, and cannot say whose it was."""
    context = multiprocessing.get_context("spawn")
    waiting = deque((job, 1) for job in jobs)
    processes: dict[Any, Any] = {}  # by our end of the pipe to each
    busy: dict[Any, tuple[FieldJob, int]] = {}
    finished: list[FieldResult] = []
    try:
        while waiting or busy or finished:
            while waiting and len(busy) < workers:
                pipe = next((pipe for pipe in processes if pipe not in busy), None)
                if pipe is None:
                    pipe, far_end = context.Pipe()
                    process = context.Process(target=_serve, args=(far_end,), daemon=True)
                    process.start()
                    far_end.close()
                    processes[pipe] = process
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # a worker that has died is found below
                    pipe.send(busy[pipe][0])
            # Only now, so that the workers are busy while the caller is.
            yield from finished
            finished = []
            ready: list[Any] = wait(list(busy)) if busy else []
            for pipe in ready:
                job, attempt = busy.pop(pipe)
                try:
                    finished.append(pipe.recv())
                except (EOFError, OSError):
                    processes.pop(pipe).join()
                    pipe.close()
                    if attempt < _ATTEMPTS:
                        waiting.append((job, attempt + 1))
                    else:
                        finished.append(FieldResult(job.field.folder, error=_DIED))
    finally:
        for pipe, process in processes.items():
            process.terminate()
            process.join()
            pipe.close()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the first process, which then ends this one
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(design_field(pipe.recv()))


def _end_with_parent() -> None:
    """A killed campaign must leave no worker behind to hold a field's folder against the rerun."""
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.raise_signal(signal.SIGTERM)


def _on_cluster(jobs: Sequence[FieldJob], address: str) -> Results:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            '--scheduler needs the cluster extra. In the folder of drainplan\'s source, run: pip install ".[cluster]"'
        ) from error
    dask: Any = distributed  # it is only partly typed
    try:
        client = dask.Client(address, timeout=_CLUSTER_WAIT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No dask scheduler answers at {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CLUSTER_WAIT_S)
        except TimeoutError as error:
            raise InputError(f"The scheduler at {address} has no workers. Start one: dask worker {address}") from error
        # The scheduler itself gives a dead worker's jobs to another.
        futures = {client.submit(design_field, job, pure=False): job for job in jobs}
        for future in dask.as_completed(futures, loop=client.loop):
            name = futures[future].field.folder
            try:
                result = future.result()
            except dask.KilledWorker:
                result = FieldResult(name, error=_DIED)
            except Exception as error:
                result = FieldResult(name, error=f"The cluster did not finish this field: {error!r}")
            yield result
