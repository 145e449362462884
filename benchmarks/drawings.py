"""Time the example's whole `drainplan design` command, and the share of it that the drawings take."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from drainplan.deliverables.data_files import write_data_files
from drainplan.deliverables.drawings.pack import write_drawings
from drainplan.project import load_project
from drainplan.run import design_stages

EXAMPLE = Path(__file__).parents[1] / "configs" / "valle-hermoso.toml"
COMMAND_TARGET_S, DRAWINGS_TARGET_S = 45, 20


def command_seconds(folder: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "drainplan", "design", EXAMPLE, "--out", folder]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def drawings_cpu_seconds(folder: Path) -> float:
    result = design_stages(load_project(EXAMPLE))
    summary = write_data_files(result, folder)
    start = time.process_time()
    write_drawings(result, summary, folder)
    return time.process_time() - start


def main() -> None:
    print("the example with all drawings")
    for name, measure, target_s in (
        ("whole command, wall clock", command_seconds, COMMAND_TARGET_S),
        ("maps, PDFs and report, CPU", drawings_cpu_seconds, DRAWINGS_TARGET_S),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            seconds = measure(Path(scratch))
        print(f"  {name}: {seconds:.1f} s (target {target_s} s): {'met' if seconds <= target_s else 'MISSED'}")


if __name__ == "__main__":
    main()
