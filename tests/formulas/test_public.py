import re
from pathlib import Path

from drainplan import formulas


def test_the_manual_lists_exactly_the_public_formulas():
    manual = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
    rows = [line for line in manual.split("## From Python")[1].splitlines() if line.startswith("|")]
    assert sorted(re.findall(r"`(\w+)`", "\n".join(rows))) == sorted(formulas.__all__)
    assert all(getattr(formulas, name).__doc__ for name in formulas.__all__)
