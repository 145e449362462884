"""CPU time to write every data file of a synthetic gridiron, on 50 ha and on 500 ha."""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

sys.path.insert(0, str(Path(__file__).parents[1]))

from drainplan.deliverables.data_files import write_data_files
from tests.deliverables.data_files import hand_design as hand

TARGET_S, TARGET_GROWTH = 2.5, 12
WIDTH_M, SPACING_M = 500, 13.5


def seconds_to_write(area_ha: float) -> float:
    length_m, middle_m = area_ha * 1e4 / WIDTH_M, WIDTH_M / 2
    laterals = [
        hand.pipe(f"A-C1-L{row}{side}", "A-C1", 100, (x, y, 99.5), ((x + middle_m) / 2, y, 99.2), (middle_m, y, 99))
        for row, y in enumerate(np.arange(SPACING_M / 2, length_m, SPACING_M))
        for side, x in (("W", 0), ("E", WIDTH_M))
    ]
    pipes = (hand.pipe("A-C1", "A", 200, (middle_m, length_m, 98.9), (middle_m, 0, 98)), *laterals)
    with tempfile.TemporaryDirectory() as scratch:
        found = hand.survey_result(Path(scratch), boundary=shapely.box(0, 0, WIDTH_M, length_m), well_step_m=100)
        result = hand.design_result(found, replace(hand.NETWORK, pipes=pipes))
        start = time.process_time()
        write_data_files(result, Path(scratch, "out"))
        return time.process_time() - start


def main() -> None:
    small_s, large_s = seconds_to_write(50), seconds_to_write(500)
    growth = large_s / small_s
    print("data files of a design")
    print(f"  50 ha: {small_s:.1f} s of CPU (target {TARGET_S} s): {'met' if small_s <= TARGET_S else 'MISSED'}")
    print(f"  500 ha: {growth:.1f}× that (target {TARGET_GROWTH}×): {'met' if growth <= TARGET_GROWTH else 'MISSED'}")


if __name__ == "__main__":
    main()
