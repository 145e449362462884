"""Rewrite constraints.txt with the versions that pip picks today. Installs nothing."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
HEADER = """\
# The exact versions that CI tests, written by `make constraints`.
# They bind only the Python that they were chosen for. A newer one may have no wheels for them.
"""

command = [
    sys.executable,
    "-m",
    "pip",
    "install",
    "--dry-run",
    "--ignore-installed",
    "--quiet",
    "--report",
    "-",
    ".[dev]",
]
report = json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
versions = {package["metadata"]["name"].lower(): package["metadata"]["version"] for package in report["install"]}
del versions["drainplan"]
marker = f'python_version == "{report["environment"]["python_version"]}"'
pins = "".join(f"{name}=={version} ; {marker}\n" for name, version in sorted(versions.items()))
(ROOT / "constraints.txt").write_text(HEADER + pins, encoding="utf-8", newline="\n")
