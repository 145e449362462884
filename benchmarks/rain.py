"""Ten years of five-minute rain, from the file to the design storm."""

import tempfile
import time
from pathlib import Path

import numpy as np

from drainplan.runoff.rain import analyse_rain
from drainplan.settings.runoff import RainSettings
from drainplan.survey.rain import read_rain

TARGET_S = 5.0


def write_synthetic_gauge(path):
    """About 150 storms a year, with 200 runs of missing values."""
    random = np.random.default_rng(0)
    times = np.arange("2010-01-01T00:05", "2020-01-01T00:05", 5, dtype="datetime64[m]")
    depth_mm = np.zeros(len(times))
    for start in random.integers(0, len(times) - 100, 1500):
        steps = random.integers(3, 100)
        depth_mm[start : start + steps] += random.gamma(0.4, 1.2, steps)
    cells = np.char.mod("%.1f", depth_mm)
    for start in random.integers(0, len(times) - 300, 200):
        cells[start : start + random.integers(1, 300)] = ""
    rows = (f"{stamp.replace('T', ' ')},{cell}\n" for stamp, cell in zip(times.astype(str), cells, strict=True))
    path.write_text("time,rain_mm\n" + "".join(rows), encoding="utf-8")
    return len(times)


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "gauge.csv"
        rows = write_synthetic_gauge(path)
        settings = RainSettings(record=path.name, kind="steps")
        started_s, started_cpu_s = time.perf_counter(), time.process_time()
        rain = analyse_rain(read_rain(path, settings), settings, 5)
        elapsed_s, cpu_s = time.perf_counter() - started_s, time.process_time() - started_cpu_s
    print(
        f"{rows:,} rows, {len(rain.history.storms.name):,} storms, read and analysed: {elapsed_s:.1f} s "
        f"({cpu_s:.1f} s of CPU); target {TARGET_S:g} s: {'met' if elapsed_s < TARGET_S else 'MISSED'}"
    )


if __name__ == "__main__":
    main()
