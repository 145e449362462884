"""The pipe catalogue and the price list: the user's, or the ones that come with the program."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from drainplan.errors import InputError
from drainplan.messages import Message
from drainplan.project import Project
from drainplan.settings.source import Source
from drainplan.survey.tables import Column, Table, read_table

DEFAULT_PIPES = Path(__file__).with_name("pipes.csv")
DEFAULT_PRICES = Path(__file__).with_name("prices.csv")
_ITEMS = (
    *("pipe", "trench", "excavation", "envelope", "coupler", "tee", "reducer", "end_cap"),
    *("chamber", "surface_inlet", "outlet_pipe", "pump", "rising_main"),
)
_PIPE_COLUMNS = (
    Column("name", "text", aliases=("nombre", "producto", "product"), complete=True),
    Column("inner_mm", aliases=("interior", "diametro interior"), minimum=30, maximum=3000, complete=True),
    Column("manning_n", aliases=("n", "manning"), minimum=0.009, maximum=0.04, complete=True),
    Column("roll_m", aliases=("rollo", "tramo"), minimum=0.3, complete=True),
)
_PRICE_COLUMNS = (
    Column("item", "text", aliases=("concepto",), complete=True),
    Column("size_mm", aliases=("diametro",), required=False, minimum=30),
    Column("depth_m", aliases=("profundidad",), required=False, minimum=0.1, maximum=20),
    Column("price", aliases=("precio", "precio unitario"), minimum=0, complete=True),
)


@dataclass(frozen=True)
class Product:
    name: str
    inner_mm: float
    manning_n: float
    roll_m: float


@dataclass(frozen=True)
class Catalogue:
    products: tuple[Product, ...]  # by rising diameter, from the least allowed
    # Item -> (greatest size or depth that the price holds for, price), rising.
    prices: Mapping[str, tuple[tuple[float, float], ...]]
    warnings: tuple[Message, ...]

    def price(self, item: str, measure: float = 0.0) -> float:
        """The first price that holds for this size or depth; beyond the list, its last."""
        bands = self.prices[item]
        return next((price for limit, price in bands if measure <= limit), bands[-1][1])


def read_catalogue(project: Project) -> Catalogue:
    rules = project.network
    pipes = _read(project, rules.pipe_catalogue, DEFAULT_PIPES, _PIPE_COLUMNS)
    price_list = _read(project, rules.prices, DEFAULT_PRICES, _PRICE_COLUMNS)
    products, prices = _products(pipes, rules.min_diameter_mm), _prices(price_list)
    if products[-1].inner_mm > prices["pipe"][-1][0]:
        raise InputError(
            f"{price_list.name} prices pipe up to {prices['pipe'][-1][0]:g} mm, but {pipes.name} goes up to "
            f"{products[-1].inner_mm:g} mm. Add a row for that size."
        )
    if rules.prices is None and rules.currency != "USD":
        raise InputError(
            f'{project.path.name}: network.currency is "{rules.currency}", but the built-in prices are in USD. '
            "Name your own price list in network.prices."
        )
    return Catalogue(products, prices, (*pipes.warnings, *price_list.warnings))


def _read(project: Project, source: Source | None, default: Path, columns: tuple[Column, ...]) -> Table:
    return read_table(default if source is None else project.locate(source), columns, source)


def _products(table: Table, min_diameter_mm: float) -> tuple[Product, ...]:
    order = np.argsort(table["inner_mm"], kind="stable")
    for row in order[1:][np.diff(table["inner_mm"][order]) == 0]:
        raise InputError(f"{table.place(row)}: inner_mm {table['inner_mm'][row]:g} is listed twice. Keep one pipe.")
    products = tuple(
        Product(table["name"][row], *(float(table[name][row]) for name in ("inner_mm", "manning_n", "roll_m")))
        for row in order
        if table["inner_mm"][row] >= min_diameter_mm
    )
    if not products:
        raise InputError(
            f"{table.name} has no pipe of at least {min_diameter_mm:g} mm inside. "
            "Add one, or lower network.min_diameter_mm."
        )
    return products


def _prices(table: Table) -> dict[str, tuple[tuple[float, float], ...]]:
    bands: dict[str, dict[float, float]] = {}
    for row, typed in enumerate(table["item"]):
        item = typed.lower().replace(" ", "_")
        if item not in _ITEMS:
            nearest = get_close_matches(item, _ITEMS, 1) or _ITEMS
            raise InputError(f'{table.place(row)}: "{typed}" is no known item. Use {", ".join(nearest)}.')
        measure, other = ("depth_m", "size_mm") if item == "trench" else ("size_mm", "depth_m")
        if not np.isnan(table[other][row]):
            raise InputError(f"{table.place(row)}: the price of {item} does not go by {other}. Leave that cell empty.")
        limit = math.inf if np.isnan(table[measure][row]) else float(table[measure][row])
        if limit in bands.setdefault(item, {}):
            raise InputError(f"{table.place(row)}: {item} is priced twice for the same {measure}. Keep one row.")
        bands[item][limit] = float(table["price"][row])
    if missing := [item for item in _ITEMS if item not in bands]:
        raise InputError(
            f"{table.name} has no price for {', '.join(missing)}. Add a row for each, with 0 if it is free."
        )
    return {item: tuple(sorted(prices.items())) for item, prices in bands.items()}
