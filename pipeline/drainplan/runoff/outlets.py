"""An open collector as the outlet of the pipe drains."""

import math
from itertools import pairwise

import numpy as np
import shapely.ops

from drainplan.errors import InputError
from drainplan.formulas.channels import normal_depth_m
from drainplan.formulas.pipes import design_flow_m3_s
from drainplan.project import Project
from drainplan.runoff.model import Channel
from drainplan.survey.model import Receiver
from drainplan.survey.runoff_inputs import Site

_LONGEST_REACH_M = 25.0
_MOST_FALL_M = 0.05


def base_flows_m3_s(project: Project, site: Site) -> dict[str, float]:
    """The flow between storms in each channel that receives the drains; by default the whole field's drainage."""
    flows, coefficient_mm_day = {}, project.criteria.drainage_coefficient_mm_day
    for channel in (channel for channel in project.runoff.channels if channel.receives_drains):
        if channel.base_flow_ls:
            flows[channel.name] = channel.base_flow_ls / 1000
        elif coefficient_mm_day and site.field is not None:
            flows[channel.name] = float(design_flow_m3_s(coefficient_mm_day / 1000, site.field.area))
        else:
            raise InputError(
                f"{project.path.name}: the channel {channel.name} receives the drains, but its normal flow is unknown. "
                "Give it base_flow_ls, or set survey.boundary and criteria.drainage_coefficient_mm_day."
            )
    return flows


def channel_receivers(channel: Channel, base_flow_m3_s: float) -> list[Receiver]:
    """Short reaches, each with the water level of its upper end, so that none is too low. Aprons are left out."""
    section, profile = channel.section, channel.profile
    shape = (section.bottom_width_m, section.side_slope)
    # A flat reach backs its water up into a steeper one, so its depth is used throughout.
    depth_m = float(normal_depth_m(base_flow_m3_s, *shape, profile.grades.min(), section.manning_n))
    receivers: list[Receiver] = []
    for start_m, end_m, upper_m, lower_m in profile.reaches:
        start_m = max([start_m, *(d.chainage_m + d.apron_m for d in channel.drops if d.chainage_m <= start_m)])
        if end_m - start_m < 1:
            continue
        count = math.ceil(max((end_m - start_m) / _LONGEST_REACH_M, (upper_m - lower_m) / _MOST_FALL_M))
        for from_m, to_m in pairwise(np.linspace(start_m, end_m, count + 1)):
            water_m = float(profile.below(np.array([from_m]))[0]) + depth_m
            water_m = water_m if channel.limits.outlet_water_m is None else max(water_m, channel.limits.outlet_water_m)
            reach = shapely.ops.substring(channel.line, from_m, to_m)
            receivers.append(Receiver(f"{channel.id}/{len(receivers) + 1:02}", reach, math.ceil(water_m * 1000) / 1000))
    return receivers
