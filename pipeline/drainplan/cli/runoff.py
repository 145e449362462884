"""`drainplan runoff`."""

from drainplan.cli import console
from drainplan.cli.design import NoDrawings, OutFolder, ProjectFile
from drainplan.messages import say


def runoff(project: ProjectFile, out: OutFolder, no_drawings: NoDrawings = False) -> None:
    """Analyse the storms, and design diversion channels and hillside ditches into DIR/runoff. Needs no wells."""
    from drainplan.deliverables.runoff.figures import key_figures
    from drainplan.project import load_project

    settings = load_project(project)
    language = settings.language
    with console.stages(language) as progress:
        from drainplan.run import run_runoff

        outcome = run_runoff(settings, out, drawings=not no_drawings, progress=progress)
    summary = outcome.summary
    rows = key_figures(summary, language)
    rows += [(channel["id"], say("runoff.channel_line", language, **channel)) for channel in summary["channels"]]
    if summary["channels"] or summary["ditches"]:
        verdict = "cli.broken" if summary["violations"] else "cli.all_met"
        rows.append((say("cli.row_rules", language), say(verdict, language, count=len(summary["violations"]))))
    console.finish(outcome, rows, language)
