"""Values on a north-up grid of square cells, in the project's coordinates."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from affine import Affine
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
IntArray = NDArray[np.int64]


@dataclass(frozen=True)
class Grid:
    """`west` and `north` are the outer corner of the first cell; row 0 is the northernmost."""

    west: float
    north: float
    cell_m: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, bounds: tuple[float, float, float, float], cell_m: float, margin_m: float = 0.0) -> Self:
        """The least grid on whole multiples of `cell_m` that holds (west, south, east, north) and the margin."""
        west, south = (int(np.floor((edge - margin_m) / cell_m)) for edge in bounds[:2])
        east, north = (int(np.ceil((edge + margin_m) / cell_m)) for edge in bounds[2:])
        return cls(west * cell_m, north * cell_m, cell_m, max(north - south, 1), max(east - west, 1))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.west, self.north - self.rows * self.cell_m, self.west + self.columns * self.cell_m, self.north

    @property
    def transform(self) -> Affine:
        return Affine(self.cell_m, 0, self.west, 0, -self.cell_m, self.north)

    @property
    def x(self) -> FloatArray:
        """Centre of each column, west to east."""
        return self.west + (np.arange(self.columns, dtype=np.float64) + 0.5) * self.cell_m

    @property
    def y(self) -> FloatArray:
        """Centre of each row, north to south."""
        return self.north - (np.arange(self.rows, dtype=np.float64) + 0.5) * self.cell_m

    def centres(self) -> tuple[FloatArray, FloatArray]:
        x, y = np.meshgrid(self.x, self.y)
        return x, y

    def inside(self, area: shapely.Geometry) -> BoolArray:
        """The cells whose centre lies in `area`."""
        shapely.prepare(area)
        return np.asarray(shapely.contains_xy(area, *self.centres()))


@dataclass(frozen=True, eq=False)
class Raster:
    grid: Grid
    values: FloatArray

    def sample(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Bilinear between cell centres; beyond the grid, the value at its nearest edge."""
        row = (self.grid.north - np.asarray(y, dtype=float)) / self.grid.cell_m - 0.5
        column = (np.asarray(x, dtype=float) - self.grid.west) / self.grid.cell_m - 0.5
        sampled = ndimage.map_coordinates(self.values, [row.ravel(), column.ravel()], order=1, mode="nearest")
        return np.asarray(sampled).reshape(row.shape)

    def on(self, grid: Grid) -> "Raster":
        return self if grid == self.grid else Raster(grid, self.sample(*grid.centres()))
