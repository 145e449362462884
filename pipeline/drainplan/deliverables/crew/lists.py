"""The stake-out and the materials, as both their CSV files and the workbook hold them."""

from collections.abc import Sequence

import pyproj

from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.gis.kmz import to_degrees
from drainplan.deliverables.layers.fields import number, text
from drainplan.deliverables.layers.network import of_all_stakes, stake_columns
from drainplan.deliverables.tables.column import Column
from drainplan.messages import Message
from drainplan.network.model import BillItem


def stakeout_columns(staked: Sequence[Stakes], crs: pyproj.CRS | None) -> list[Column]:
    x, y = of_all_stakes(staked, "x"), of_all_stakes(staked, "y")
    longitude, latitude = to_degrees(crs).transform(x, y) if crs and x else ([None] * len(x),) * 2
    point, *levels = stake_columns(staked)
    return [
        point,
        number("easting", x, 3),
        number("northing", y, 3),
        number("latitude", latitude, 8),
        number("longitude", longitude, 8),
        *levels,
    ]


def material_columns(bill: Sequence[BillItem], currency: str) -> list[Column]:
    return [
        text("item", (row.item for row in bill)),
        text("description", (Message(f"network.{row.item}") for row in bill)),
        text("detail", (row.detail for row in bill)),
        number("size_mm", (row.size_mm for row in bill)),
        number("quantity", (row.quantity for row in bill), 3),
        text("unit", (row.unit for row in bill)),
        number("unit_price", (row.unit_price for row in bill)),
        number("cost", (row.cost for row in bill), 2),
        text("currency", [currency] * len(bill)),
    ]
