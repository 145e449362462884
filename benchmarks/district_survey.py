"""The whole `drainplan survey` command, with its drawings, on 10,000 synthetic wells over 10,000 ha."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from scipy import ndimage

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.fields import CRS, SOUTH, WEST, write_shapes

ACROSS, STEP_M, HOLE_M = 100, 100, 2.4
TARGET_S, TARGET_MB = 60, 2000


def write_district(folder: Path) -> Path:
    """Rolling ground, patchy soil, noisy readings, and some hundred dry wells."""
    random = np.random.default_rng(1)

    def patches(size_in_steps: float) -> np.ndarray:
        smooth = ndimage.gaussian_filter(random.standard_normal((ACROSS, ACROSS)), size_in_steps)
        return (smooth / smooth.std()).ravel()

    x, y = (np.mgrid[:ACROSS, :ACROSS].reshape(2, -1) + 0.5) * STEP_M + random.uniform(-15, 15, (2, ACROSS**2))
    relief_m = 0.4 * patches(3) + 0.03 * patches(0)
    ground_m = 100 + 0.001 * x + 0.0004 * y + relief_m
    depth_m = np.maximum(1.4 + 0.6 * relief_m + 0.4 * patches(5) + 0.05 * patches(0), 0)
    k_m_day = 0.4 * np.exp(0.6 * patches(4) + 0.3 * patches(0))
    rows = [
        f"W{n},{WEST + east:.2f},{SOUTH + north:.2f},{ground:.2f},{'dry' if depth > HOLE_M else f'{depth:.2f}'},"
        f"{HOLE_M},{k:.3f}"
        for n, (east, north, ground, depth, k) in enumerate(zip(x, y, ground_m, depth_m, k_m_day, strict=True), 1)
    ]
    header = "well,x,y,ground_m,water_depth_m,hole_depth_m,k_m_day"
    (folder / "wells.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    write_shapes(folder / "boundary.geojson", [shapely.box(0, 0, ACROSS * STEP_M, ACROSS * STEP_M)])
    lines = ['name = "Synthetic district"', f'crs = "{CRS}"', "[survey]", 'wells = "wells.csv"']
    (folder / "project.toml").write_text("\n".join([*lines, 'boundary = "boundary.geojson"']), encoding="utf-8")
    return folder / "project.toml"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "drainplan", "survey", write_district(Path(scratch))]
        start = time.perf_counter()
        ended = subprocess.run([*command, "--out", Path(scratch, "out")], capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
    if ended.returncode:
        sys.exit(f"The survey failed:\n{ended.stderr}")
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print("survey, 10,000 wells on 10,000 ha, with drawings")
    print(f"  {seconds:.1f} s (target {TARGET_S} s): {'met' if seconds <= TARGET_S else 'MISSED'}")
    print(f"  {peak_mb:.0f} MB (target {TARGET_MB} MB): {'met' if peak_mb <= TARGET_MB else 'MISSED'}")


if __name__ == "__main__":
    main()
