"""Progress, warnings and errors on standard error; results on standard output."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer
from rich.console import Console

from drainplan.messages import Language, say

if TYPE_CHECKING:
    from drainplan.run import Outcome

_LISTED = 10


def _console(*, stderr: bool) -> Console:
    # No markup: a well may be named "[red]".
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


results = _console(stderr=False)
remarks = _console(stderr=True)


@contextmanager
def stages(language: Language) -> Iterator[Callable[[str], None]]:
    """A callback that shows which stage is running: a spinner on a terminal, a line each in a log."""
    if not remarks.is_terminal:
        yield lambda stage: remarks.print(say(f"cli.stage_{stage}", language))
        return
    with remarks.status("", spinner="line") as status:
        yield lambda stage: status.update(say(f"cli.stage_{stage}", language))


def warn(texts: Iterable[str], language: Language) -> None:
    for text in texts:
        remarks.print(say("cli.warning", language, text=text), style="yellow")


def finish(outcome: "Outcome", rows: Sequence[tuple[str, str]], language: Language) -> None:
    """Print a job's warnings, breaches and labelled figures. A broken rule ends the command with status 1."""
    summary = outcome.summary
    warn([*summary["warnings"], *outcome.notices], language)
    for violation in summary["violations"][:_LISTED]:
        remarks.print(say("cli.breach", language, text=violation["message"]), style="red")
    rows = [*rows, (say("cli.row_results", language), str(outcome.folder))]
    width = max(len(label) for label, _ in rows)
    results.print(summary["name"], style="bold")
    for label, text in rows:
        results.print(f"  {label:<{width}}  {text}")
    if summary["note"]:
        results.print(summary["note"], style="dim")
    if summary["violations"]:
        raise typer.Exit(1)
