"""Progress, warnings and errors on standard error; results on standard output."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console

from drainplan.messages import Language, say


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
