"""Running an exported model in EPA SWMM."""

from dataclasses import dataclass

from pyswmm import Links, Nodes, Simulation


@dataclass(frozen=True)
class SwmmResult:
    outflow_ls: dict[str, float]  # by outlet, at the end
    flooded: list[str]
    surcharged: list[str]  # nodes and conduits, at any time


def run_swmm(path):
    with Simulation(str(path)) as simulation:
        simulation.step_advance(600)
        for _ in simulation:
            pass
        outflow_ls = {}
        for node in (node for node in Nodes(simulation) if node.is_outfall()):
            outlet = node.nodeid.partition("/")[0]
            outflow_ls[outlet] = outflow_ls.get(outlet, 0) + node.total_inflow
        junctions = {node.nodeid: node.statistics for node in Nodes(simulation) if node.is_junction()}
        conduits = {link.linkid: link.conduit_statistics for link in Links(simulation)}
        flooded = [name for name, figures in junctions.items() if figures["flooding_volume"] > 0]
        surcharged = [name for name, figures in junctions.items() if figures["surcharge_duration"] > 0]
        surcharged += [
            name
            for name, figures in conduits.items()
            if figures["time_full_upstream"] + figures["time_full_downstream"]
        ]
        return SwmmResult(outflow_ls, flooded, surcharged)
