import re
import subprocess
import sys

import pytest

from drainplan import run_design


def test_drained_share_agrees_with_the_outside_audit(shared, tmp_path):
    project = shared / "fields" / "valle-hermoso" / "project.toml"
    summary = run_design(project, tmp_path, drawings=False).summary
    command = [sys.executable, shared / "tools" / "audit.py", project, tmp_path]
    audit = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    audited = float(re.search(r"drained ([\d.]+),", audit.stdout.splitlines()[-1])[1])
    assert summary["drained_share"] == pytest.approx(audited, abs=0.03)
