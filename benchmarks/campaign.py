"""`drainplan campaign` on 20 synthetic fields of 6 to 12 ha, with one worker and with two."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import shapely

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.fields import write_field

FIELDS = 20
TARGET = 1.7


def campaign_s(projects: Path, out: Path, workers: int) -> float:
    command = [sys.executable, "-m", "drainplan", "campaign", projects, "--out", out, "--no-drawings"]
    start = time.perf_counter()
    ended = subprocess.run([*command, "--workers", str(workers)], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if len(list(out.glob("*/summary.json"))) != FIELDS:
        sys.exit(f"Not every field was designed:\n{ended.stderr}")
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        projects = Path(scratch, "projects")
        for number in range(FIELDS):
            length_m, width_m = 300 + 25 * (number % 5), 200 + 50 * (number % 3)
            ditch = shapely.LineString([(-5, -10), (-5, width_m + 10)])
            write_field(
                projects / f"{number:02}", boundary=shapely.box(0, 0, length_m, width_m), outlets=[(ditch, 97.6)]
            )
        one_s, two_s = (campaign_s(projects, Path(scratch, f"out{workers}"), workers) for workers in (1, 2))
        rerun_s = campaign_s(projects, Path(scratch, "out2"), 2)
    print(f"campaign --no-drawings, {FIELDS} fields: {one_s:.1f} s with one worker, {two_s:.1f} s with two")
    print(f"  {one_s / two_s:.2f} times faster (target {TARGET}): {'met' if one_s / two_s >= TARGET else 'MISSED'}")
    print(f"  a rerun with nothing changed: {rerun_s:.1f} s")


if __name__ == "__main__":
    main()
