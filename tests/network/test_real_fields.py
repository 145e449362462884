"""Three surveyed fields, judged from the written files by a program that shares no code with ours."""

import re
import subprocess
import sys

import pytest

from drainplan import run_design


@pytest.mark.audit
@pytest.mark.parametrize(("name", "pipe_ratio"), [("valle-hermoso", 1.15), ("pampas", 1.30), ("ohio", 1.30)])
def test_the_design_passes_the_outside_audit(shared, tmp_path, name, pipe_ratio):
    project = shared / "fields" / name / "project.toml"
    summary = run_design(project, tmp_path, drawings=False).summary
    limits = ["--drained", "0.95", "--pumps", "0", "--outlets", "8", "--pipe-ratio", str(pipe_ratio)]
    command = [sys.executable, shared / "tools" / "audit.py", project, tmp_path, *limits]
    audit = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert (audit.returncode, summary["violations"]) == (0, []), audit.stdout
    assert summary["drained_share"] == pytest.approx(float(re.search(r"drained ([\d.]+),", audit.stdout)[1]), abs=0.03)
