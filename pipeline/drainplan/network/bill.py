"""Quantities and their cost."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
import shapely

from drainplan.formulas.channels import flow_area_m2
from drainplan.formulas.pipes import needs_envelope
from drainplan.network.model import BillItem, Outlet, Pipe, Structure
from drainplan.network.site import Site

_TEE_REACH_M = 0.1  # a tee and an elbow take up this much height
_WORKING_ROOM_M = 0.15  # a trench is at least this much wider than its pipe


def count(
    site: Site, pipes: Sequence[Pipe], outlets: Sequence[Outlet], structures: Sequence[Structure]
) -> tuple[list[BillItem], float]:
    """The bill, and the volume dug in m³."""
    digging, trench_m3 = _digging(site, pipes)
    bill = [*_pipe_items(site, pipes), *_risers(site, pipes), *digging]
    for (kind, size_mm), number in sorted(Counter((each.kind, each.size_mm) for each in structures).items()):
        bill.append(_item(kind, "", size_mm, number, "each", site.catalogue.price(kind, size_mm)))
    if rising_m := sum(outlet.point.distance(site.waterways) for outlet in outlets if outlet.pumped):
        bill.append(_item("rising_main", "", None, rising_m, "m", site.catalogue.price("rising_main")))
    return bill, trench_m3


def _item(
    item: str, detail: str, size_mm: float | None, quantity: float, unit: Literal["m", "m3", "each"], price: float
) -> BillItem:
    return BillItem(item, detail, size_mm, float(quantity), unit, price, round(quantity * price, 2))


def _pipe_items(site: Site, pipes: Sequence[Pipe]) -> Iterator[BillItem]:
    price = site.catalogue.price
    for size in (size for size in site.sizes if not size.ditch):
        same = [pipe for pipe in pipes if pipe.inner_mm == size.inner_mm]
        for item, perforated in (("pipe", True), ("blind_pipe", False)):
            if length_m := sum(pipe.length_m for pipe in same if pipe.perforated == perforated):
                yield _item(item, size.name, size.inner_mm, length_m, "m", price("pipe", size.inner_mm))
                # Rolls say how the metres above are delivered; they cost nothing more.
                yield _item("roll", f"{size.roll_m:g} m", size.inner_mm, math.ceil(length_m / size.roll_m), "each", 0.0)
                if perforated and site.texture and needs_envelope(site.texture):
                    yield _item("envelope", "", size.inner_mm, length_m, "m", price("envelope", size.inner_mm))
        if same:
            couplers = math.ceil(sum(pipe.length_m for pipe in same) / size.roll_m)
            yield _item("coupler", "", size.inner_mm, couplers, "each", price("coupler", size.inner_mm))


def _risers(site: Site, pipes: Sequence[Pipe]) -> Iterator[BillItem]:
    """Upright pipe from each lateral that ends well above its collector's crown."""
    by_id = {pipe.id: pipe for pipe in pipes}
    length_m: dict[float, float] = defaultdict(float)
    for pipe in pipes:
        if pipe.role == "lateral" and pipe.ditch is None and (receiver := by_id.get(pipe.to_id)):
            met_m = receiver.at(np.array([receiver.line.project(shapely.Point(pipe.xyz[-1]))]))[0, 2]
            if (gap_m := pipe.xyz[-1, 2] - met_m - receiver.inner_mm / 1000) > _TEE_REACH_M:
                length_m[pipe.inner_mm] += gap_m
    for size_mm, total_m in sorted(length_m.items()):
        yield _item("riser", "", size_mm, total_m, "m", site.catalogue.price("pipe", size_mm))


def _digging(site: Site, pipes: Sequence[Pipe]) -> tuple[list[BillItem], float]:
    bands = site.catalogue.prices["trench"]
    limits_m = [limit for limit, _ in bands[:-1]]
    band_m = np.zeros(len(bands))
    ditch_m: dict[str, float] = defaultdict(float)
    volume_m3 = 0.0
    for pipe in pipes:
        edges_m = pipe.stations_m(2.0)
        middle = pipe.at((edges_m[1:] + edges_m[:-1]) / 2)
        depth_m, length_m = np.maximum(site.ground(middle) - middle[:, 2], 0), np.diff(edges_m)
        if pipe.ditch:
            cut_m2 = flow_area_m2(depth_m, pipe.ditch.bottom_width_m, pipe.ditch.side_slope)
            volume_m3 += float(np.sum(cut_m2 * length_m))
            ditch_m[pipe.product] += pipe.length_m
        else:
            width_m = max(site.rules.trench_width_m, pipe.inner_mm / 1000 + _WORKING_ROOM_M)
            volume_m3 += width_m * float(depth_m @ length_m)
            band_m += np.bincount(np.searchsorted(limits_m, depth_m), length_m, len(bands))
    items = [_item("ditch", name, None, length, "m", 0.0) for name, length in sorted(ditch_m.items())]
    if ditch_m:
        items.append(_item("excavation", "", None, volume_m3, "m3", site.catalogue.price("excavation")))
    for band, (_, price) in enumerate(bands):
        if band_m[band]:
            above_m = limits_m[band - 1] if band else 0
            depths = f"{above_m:g}–{limits_m[band]:g} m" if band < len(limits_m) else f"> {above_m:g} m"
            items.append(_item("trench", depths, None, band_m[band], "m", price))
    return items, volume_m3
