"""`drainplan design --no-drawings` on synthetic rolling fields of 50 and 500 ha, and the search alone on 60 ha."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
import shapely

from drainplan.network.plan import plan_network
from tests.fields import write_field
from tests.network.sites import inputs


def rolling_field(area_ha: float) -> dict:
    """Half again as long as wide, falling to a ditch on one long side, with wells every 100 m."""
    width_m = (area_ha * 1e4 / 1.5) ** 0.5
    return {
        "boundary": shapely.box(0, 0, width_m, 1.5 * width_m),
        "outlets": [(shapely.LineString([(-6, 0), (-6, 1.5 * width_m)]), 97.2)],
        "ground": lambda x, y: 100 + 0.002 * x + 0.35 * np.sin(x / 110 + y / 170) + 0.3 * np.cos(y / 90 - x / 260),
        "conductivity": lambda x, y: 0.5 * np.exp(0.6 * np.sin(x / 150) * np.cos(y / 210)),
        "well_step_m": 100,
    }


def command(folder: Path, area_ha: float) -> tuple[float, float]:
    """Seconds and megabytes."""
    project = write_field(folder, **rolling_field(area_ha))
    arguments = [sys.executable, "-m", "drainplan", "design", project, "--out", folder / "out", "--no-drawings"]
    start = time.perf_counter()
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"The design of {area_ha} ha ended with status {os.waitstatus_to_exitcode(status)}.")
    summary = json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))
    print(
        f"design --no-drawings, {area_ha} ha: {summary['pipe_m'] / 1000:.0f} km, {summary['drained_share']:.3f} drained"
    )
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def show(figure: float, target: float, unit: str) -> None:
    print(f"  {figure:.1f} {unit} (target {target:g}): {'met' if figure <= target else 'MISSED'}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        small_s, small_mb = command(Path(scratch, "small"), 50)
        show(small_s, 20, "s")
        show(small_mb, 1000, "MB")
        large_s, large_mb = command(Path(scratch, "large"), 500)
        show(large_s / small_s, 12, f"times as long ({large_s:.0f} s)")
        show(large_mb, 3000, "MB")
        stages = inputs(Path(scratch, "search"), **rolling_field(60))
        start = time.perf_counter()
        plan_network(*stages, None)
        print("the layout search, 60 ha")
        show(time.perf_counter() - start, 20, "s")


if __name__ == "__main__":
    main()
