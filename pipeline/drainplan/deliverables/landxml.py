"""The network in LandXML 1.2.

There a pipe is straight and joins two structures, so each of ours is cut at every vertex and junction.
A structure bears the name of its point in the stake-out, or of its outlet.
"""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyproj

from drainplan.deliverables.crew.stations import Stakes
from drainplan.deliverables.markup import add, xml_text
from drainplan.deliverables.results import DesignResult

# With diameters in metres too, every dimension in the file has the one unit.
_UNITS = {
    "areaUnit": "squareMeter",
    "linearUnit": "meter",
    "volumeUnit": "cubicMeter",
    "temperatureUnit": "celsius",
    "pressureUnit": "milliBars",
    "diameterUnit": "meter",
}
_NO_DATE = "1980-01-01"


def write_landxml(path: Path, result: DesignResult, staked: Sequence[Stakes], notes: Sequence[str]) -> None:
    # The schema demands a date. The survey's, unlike today's, is the same on every run.
    stamp = {"date": str(result.surfaces.round.date or _NO_DATE), "time": "00:00:00"}
    root = Element("LandXML", {"xmlns": "http://www.landxml.org/schema/LandXML-1.2", "version": "1.2", **stamp})
    add(add(root, "Units"), "Metric", **_UNITS)
    if result.survey.crs:
        _add_crs(root, result.survey.crs)
    add(root, "Project", name=result.project.name, desc=" ".join(notes))
    add(root, "Application", name="drainplan", version=version("drainplan"))
    systems = _by_outlet(staked)
    if systems:  # the schema has no empty network
        networks = add(root, "PipeNetworks")
        for outlet_id, system in systems.items():
            _add_network(add(networks, "PipeNetwork", name=outlet_id, pipeNetType="storm"), outlet_id, system)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(xml_text(root), encoding="utf-8", newline="\n")


def _add_crs(root: Element, crs: pyproj.CRS) -> None:
    code = crs.to_epsg(min_confidence=100)
    add(root, "CoordinateSystem", name=crs.name, **({"epsgCode": code} if code else {"ogcWktCode": crs.to_wkt()}))


def _by_outlet(staked: Sequence[Stakes]) -> Mapping[str, list[Stakes]]:
    outlet_of: dict[str, str] = {}
    systems: dict[str, list[Stakes]] = {}
    for stakes in staked:
        pipe = stakes.pipe
        outlet_of[pipe.id] = outlet_of.get(pipe.to_id, pipe.to_id)
        systems.setdefault(outlet_of[pipe.id], []).append(stakes)
    return systems


def _add_network(network: Element, outlet_id: str, system: Sequence[Stakes]) -> None:
    structs, pipes = add(network, "Structs"), add(network, "Pipes")
    outlet = _add_struct(structs, outlet_id, "OutletStruct", system[0], 0)
    ends_on: dict[str, Element] = {}
    for stakes in system:
        below = ends_on.get(stakes.pipe.id, outlet)
        ends_on |= dict.fromkeys(stakes.joining[0], below)
        for number, (lower, upper) in enumerate(pairwise(np.flatnonzero(stakes.is_node).tolist()), 1):
            above = _add_struct(structs, stakes.name[upper], "Connection", stakes, upper)
            ends_on |= dict.fromkeys(stakes.joining[upper], above)
            name, length_m = f"{stakes.pipe.id}_{number}", stakes.chainage_m[upper] - stakes.chainage_m[lower]
            ends = {"refStart": above.get("name"), "refEnd": below.get("name")}
            reach = add(pipes, "Pipe", name=name, desc=stakes.pipe.id, length=f"{length_m:.6f}", **ends)
            _add_section(reach, stakes)
            add(above, "Invert", elev=f"{stakes.invert_m[upper]:.6f}", flowDir="out", refPipe=name)
            add(below, "Invert", elev=f"{stakes.invert_m[lower]:.6f}", flowDir="in", refPipe=name)
            below = above


def _add_struct(structs: Element, name: str, kind: str, stakes: Stakes, index: int) -> Element:
    levels = {"elevRim": f"{stakes.ground_m[index]:.3f}", "elevSump": f"{stakes.invert_m[index]:.6f}"}
    struct = add(structs, "Struct", name=name, **levels)
    add(struct, "Center", f"{stakes.y[index]:.6f} {stakes.x[index]:.6f}")  # northing comes first
    add(struct, kind)
    return struct


def _add_section(reach: Element, stakes: Stakes) -> None:
    pipe = stakes.pipe
    if pipe.ditch is None:
        add(reach, "CircPipe", diameter=f"{pipe.inner_mm / 1000:g}", desc=pipe.product, mannings=pipe.manning_n)
        return
    depth_m, bottom_m = stakes.greatest_cut_m, pipe.ditch.bottom_width_m
    widths = {"widthBottom": f"{bottom_m:.3f}", "widthTop": f"{bottom_m + 2 * pipe.ditch.side_slope * depth_m:.3f}"}
    add(reach, "Channel", height=f"{depth_m:.3f}", mannings=pipe.manning_n, **widths)
