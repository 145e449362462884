"""`drainplan campaign`."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from drainplan.cli.console import remarks, results, warn
from drainplan.deliverables.campaign.model import GEOPACKAGE, TABLE, FieldResult
from drainplan.messages import Language, Message, say

_ROWS_SHOWN = 20


def campaign(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Every project.toml below it is a field.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Each field goes into DIR/<its folder>.")],
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Local processes; one a core by default.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler.")] = None,
    no_drawings: Annotated[bool, typer.Option("--no-drawings", help="Skip pictures, PDFs and reports.")] = False,
    language: Annotated[Language | None, typer.Option(help="By default, that of most projects.")] = None,
) -> None:
    """Design many fields and rank them by need. A rerun skips those that have not changed."""
    from drainplan.campaign import plan_campaign, run_campaign

    planned = plan_campaign(folder, out, language)
    language = planned.language
    with _progress(len(planned.fields), language) as progress:
        outcome = run_campaign(
            planned, workers=workers, scheduler=scheduler, drawings=not no_drawings, progress=progress
        )
    warn(outcome.notices, language)
    _print_ranking(outcome.ranked, language)
    results.print(say("campaign.files", language, table=out / TABLE, layers=out / GEOPACKAGE))
    if any(result.state != "done" for result in outcome.ranked):
        raise typer.Exit(1)


@contextmanager
def _progress(total: int, language: Language) -> Iterator[Callable[[FieldResult], None]]:
    """A line for each field as it ends and, on a terminal, a bar."""
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=remarks, transient=True)
    task = bar.add_task("", total=total)

    def report(result: FieldResult) -> None:
        bar.advance(task)
        state = Message(f"campaign.state_{result.state}")
        state = Message("campaign.unchanged", state=state) if result.unchanged else state
        line = f"[{bar.tasks[0].completed:.0f}/{total}] {result.folder}: {state.text(language)}"
        remarks.print(f"{line}. {result.error}" if result.error else line, style="red" if result.error else None)
        warn((f"{result.folder}: {notice}" for notice in result.notices), language)

    with bar if remarks.is_terminal else nullcontext():
        yield report


def _print_ranking(ranked: Sequence[FieldResult], language: Language) -> None:
    table = Table(box=None, pad_edge=False)
    table.add_column("#", justify="right")
    for name in ("field", "state"):
        table.add_column(say(f"campaign.{name}", language), overflow="fold")
    for name in ("wet_ha", "pipe_m", "cost", "warnings"):
        table.add_column(say(f"campaign.{name}", language).replace(" (", "\n("), justify="right", no_wrap=True)
    for rank, result in enumerate(ranked[:_ROWS_SHOWN], 1):
        state = say(f"campaign.state_{result.state}", language)
        if design := result.design:
            figures = f"{design.wet_ha:.2f}", f"{design.pipe_m:.0f}", f"{design.cost:.0f} {design.currency}"
            table.add_row(str(rank), result.folder, state, *figures, str(len(design.warnings)))
        else:
            table.add_row("", result.folder, state)
    results.print(table, soft_wrap=False)
    if len(ranked) > _ROWS_SHOWN:
        results.print(say("campaign.more_rows", language, count=len(ranked) - _ROWS_SHOWN))
    states = Counter(result.state for result in ranked)
    counts = {"done": states["done"], "violations": states["violations"], "failed": states["failed"]}
    unchanged = sum(result.unchanged for result in ranked)
    results.print(say("campaign.totals", language, fields=len(ranked), unchanged=unchanged, **counts))
