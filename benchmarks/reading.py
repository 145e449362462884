"""How long large inputs take to read, in CPU seconds. All of them are synthetic."""

import tempfile
import time
from pathlib import Path

import numpy as np

from drainplan.project import load_project
from drainplan.survey.read import read_survey
from drainplan.survey.tables import Column, read_table


def report(work, target_s, read):
    start = time.process_time()
    read()
    seconds = time.process_time() - start
    print(f"{work}: {seconds:.1f} s (target {target_s:g} s) {'met' if seconds <= target_s else 'MISSED'}")


def rain(folder):
    times = np.datetime64("2000-01-01T00:00:00") + 300 * np.arange(10 * 365 * 288)
    rows = (f"{stamp.replace('T', ' ')},0.{i % 7}" for i, stamp in enumerate(times.astype(str).tolist()))
    (folder / "rain.csv").write_text("\n".join(["time,rain_mm", *rows]), encoding="utf-8")
    columns = [Column("time", "date"), Column("rain_mm")]
    report("Ten years of five-minute rain", 2, lambda: read_table(folder / "rain.csv", columns))


def district(folder):
    rows = (
        f"W{i}-{j},{500_000 + 100 * i},{2_800_000 + 100 * j},{50 + i / 10:.2f},{1 + np.sin(i + j) / 2:.2f},0.5"
        for i in range(100)
        for j in range(100)
    )
    (folder / "wells.csv").write_text("\n".join(["well,x,y,ground_m,water_depth_m,k_m_day", *rows]), encoding="utf-8")
    (folder / "project.toml").write_text('crs = "EPSG:32614"\n[survey]\nwells = "wells.csv"\n', encoding="utf-8")
    report("10,000 wells on 10,000 ha", 3, lambda: read_survey(load_project(folder)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rain(Path(scratch))
        district(Path(scratch))
