"""A piece of the field cut into rows along one lateral direction: the search's cheap stand-in for laterals."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from drainplan.formulas.pipes import steepest_lateral_grade
from drainplan.network.layout.hops import segments
from drainplan.network.site import Site
from drainplan.raster import FloatArray, IntArray

DEPTH_STEPS = 8


@dataclass(frozen=True)
class Frame:
    """Coordinates turned so that u runs along the laterals and v across them."""

    bearing_deg: float

    @property
    def axes(self) -> FloatArray:
        east, north = np.sin(np.radians(self.bearing_deg)), np.cos(np.radians(self.bearing_deg))
        return np.array([[east, north], [-north, east]])

    @property
    def heading(self) -> FloatArray:
        return np.asarray(self.axes[0])

    def to_uv(self, xy: FloatArray) -> FloatArray:
        return xy @ self.axes.T

    def to_xy(self, uv: FloatArray) -> FloatArray:
        return uv @ self.axes


@dataclass(frozen=True, eq=False)
class Rows:
    region: shapely.Geometry
    frame: Frame
    u: FloatArray  # of the cell centres
    v: FloatArray
    cell_m: float  # along the rows
    width_m: float  # of a row
    stretch_row: IntArray  # the unbroken stretches of the rows within the region, sorted
    stretch_u: FloatArray  # where each starts and ends
    xy: FloatArray
    ground_m: FloatArray
    depths_m: FloatArray  # the invert depths for which the next two are tabulated
    crowding: FloatArray  # (1 / spacing)⁸, so that the tightest soil along a lateral governs its mean
    worth: FloatArray  # of draining the cell
    full_worth: float  # of draining the whole region
    unwelcome: FloatArray  # extra cost, as a share, where a lateral would run too steeply down the slope
    fall: FloatArray  # of the ground, toward lower u

    def key(self, row: IntArray, u: FloatArray) -> FloatArray:
        """Sorts places by row, and then along it."""
        return np.asarray(row + (u - self.u[0] + 4 * self.cell_m) / ((len(self.u) + 8) * self.cell_m))

    def room_m(self, row: IntArray, u: FloatArray) -> FloatArray:
        """How far a lateral could run from each place, toward lower and toward higher u, before the region ends."""
        room_m = np.zeros((len(row), 2))
        for side, sign in enumerate((-1, 1)):
            probe = u + sign * 0.5
            at = np.searchsorted(self.key(self.stretch_row, self.stretch_u[:, 0]), self.key(row, probe)) - 1
            inside = (at >= 0) & (self.stretch_row[at] == row) & (probe <= self.stretch_u[at, 1])
            room_m[:, side] = np.where(inside, sign * (self.stretch_u[at, side] - u), 0)
        return room_m


def cut_rows(site: Site, region: shapely.Geometry, bearing_deg: float) -> Rows:
    frame = Frame(bearing_deg)
    outline = frame.to_uv(shapely.get_coordinates(region))
    (u_from, v_from), (u_to, v_to) = outline.min(axis=0), outline.max(axis=0)
    cell_m = float(np.clip((site.land.area / 2000) ** 0.5, 8, 40))
    cell_m = min(cell_m, site.longest_lateral_m / 4)
    row_count = max(round((v_to - v_from) / cell_m), 1)
    width_m = (v_to - v_from) / row_count
    u = u_from + cell_m * (np.arange(max(int(np.ceil((u_to - u_from) / cell_m)), 2)) + 0.5)
    v = v_from + width_m * (np.arange(row_count) + 0.5)
    ends = [frame.to_xy(np.column_stack([np.full_like(v, edge), v])) for edge in (u_from - 1, u_to + 1)]
    pieces, row = shapely.get_parts(shapely.intersection(segments(*ends), region), return_index=True)
    row, pieces = row[shapely.length(pieces) > 0], pieces[shapely.length(pieces) > 0]
    tips = [frame.to_uv(shapely.get_coordinates(shapely.get_point(pieces, tip)))[:, 0] for tip in (0, -1)]
    stretch_u = np.sort(np.column_stack(tips), axis=1)
    if not len(row):
        row, stretch_u = np.zeros(1, dtype=np.int64), np.full((1, 2), u_from)
    order = np.lexsort([stretch_u[:, 0], row])

    xy = frame.to_xy(np.stack(np.meshgrid(u, v), axis=-1))
    ground_m = site.ground(xy)
    fall = np.gradient(ndimage.gaussian_filter(ground_m, 15 / cell_m, mode="nearest"), cell_m, axis=1)
    unwelcome = np.clip(np.abs(fall) / steepest_lateral_grade(site.texture) - 0.9, 0, 1)
    depths_m = np.linspace(
        site.shallowest_lateral_m, max(site.design_depth_m, site.shallowest_lateral_m + 0.01), DEPTH_STEPS
    )
    needed_m = site.needed_m(xy[None], depths_m[:, None, None])
    rules = site.rules
    # Where even the closest laterals allowed are too far apart, only the strip beside each is drained.
    drained = np.minimum(needed_m / rules.min_spacing_m, 1)
    spacing_m = np.clip(needed_m, rules.spacing_m or rules.min_spacing_m, rules.spacing_m or rules.max_spacing_m)
    shapely.prepare(site.target)
    shapely.prepare(region)
    # A collector along the edge drains the strip beside it, so cells at a row's very ends need no lateral.
    ahead, behind = (shapely.contains_xy(region, *np.moveaxis(xy + by_m * frame.heading, -1, 0)) for by_m in (4, -4))
    wanted = shapely.contains_xy(site.target, xy[..., 0], xy[..., 1]) & ahead & behind
    worth = site.dry_land_worth * cell_m * width_m * wanted
    return Rows(
        region, frame, u, v, cell_m, width_m, row[order], stretch_u[order], xy, ground_m, depths_m,
        spacing_m**-8.0, worth * drained, float(worth.sum()), unwelcome, fall,
    )  # fmt: skip
