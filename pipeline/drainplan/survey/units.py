"""Units as they are written in headers, in English and Spanish."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

FOOT_M = 0.3048
US_FOOT_M = 1200 / 3937


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: str
    size: float  # in the quantity's base unit


_LENGTHS = {
    "m mt mts metre metres meter meters metro metros msnm m_s_n_m masl m_asl m_amsl m_bgl m_bgs": 1.0,
    "cm cms centimetres centimeters centimetros": 0.01,
    "mm millimetres millimeters milimetros": 0.001,
    "km": 1000.0,
    "ft feet foot pie pies": FOOT_M,
    "us_ft ftus usft ft_us": US_FOOT_M,
    "in inch inches pulg plg pulgadas": 0.0254,
}
_TIMES = {
    "s sec secs seg second seconds segundo segundos": 1.0,
    "min mins minute minutes minuto minutos": 60.0,
    "h hr hrs hour hours hora horas": 3600.0,
    "day d days dia dias": 86_400.0,
}
_SPEEDS = {
    f"{length}{joint}{time}{power}": metres / seconds
    for lengths, metres in (_LENGTHS | {"um": 1e-6}).items()
    for times, seconds in _TIMES.items()
    for length in lengths.split()
    for time in times.split()
    for joint, power in (("_", ""), ("_per_", ""), ("_por_", ""), ("_", "_1"))
}
_QUANTITIES = {
    "length": _LENGTHS,
    "time": _TIMES,
    "speed": _SPEEDS,
    "clock": {"mm_ss min_s min_seg min_sec": 1.0, "hh_mm h_mm h_min": 60.0, "hh_mm_ss h_mm_ss": 1.0},
    "salinity": {"ds_m ds_m_1 ms_cm mmho_cm mmhos_cm": 1.0, "us_cm umho_cm umhos_cm": 0.001, "ms_m": 0.01},
    "area": {"ha hectares hectareas": 1.0, "m2": 1e-4, "km2": 100.0, "acre acres": 0.40468564224},
    "share": {"pct percent": 1.0},
    "angle": {"deg degrees grados": 1.0, "gon": 0.9},
}
UNITS = {
    spelling: Unit(spellings.split()[0], quantity, size)
    for quantity, units in _QUANTITIES.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case without accents, the words joined by underscores: `Elevación (m)` is `elevacion_m`."""
    text = re.sub("[µμ]", "u", text).replace("%", " pct ").replace("N°", "No")
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "_".join(re.findall(r"[^\W_]+", letters.lower()))


def split_unit(name: str) -> tuple[str, Unit | None]:
    """A plain name as its stem and the unit that ends it. A price per metre is no length."""
    words = name.split("_")
    if words[0] in ("price", "cost", "precio", "costo"):
        return name, None
    for start in range(max(1, len(words) - 4), len(words)):
        unit = UNITS.get("_".join(words[start:]))
        if unit and words[start - 1] not in ("per", "por"):
            joined = start > 1 and words[start - 1] in ("en", "in")
            return "_".join(words[: start - joined]), unit
    return name, None
