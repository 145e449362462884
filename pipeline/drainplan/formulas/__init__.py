"""The field's equations: NumPy in, NumPy out, no files, no geometry.

The names in `__all__` are public and will be kept; the modules that hold them may change. Each takes numbers or
arrays that broadcast together, in the units that its names carry, and does not check their range. Of the
classes, the fields are public and the methods are not.
"""

from drainplan.formulas.auger_hole import auger_hole_conductivity_m_day, lower_layer_conductivity_m_day
from drainplan.formulas.channels import capacity_m3_s as channel_capacity_m3_s
from drainplan.formulas.channels import normal_depth_m as channel_depth_m
from drainplan.formulas.channels import velocity_m_s as channel_velocity_m_s
from drainplan.formulas.ernst import ernst_spacing_m
from drainplan.formulas.extended import CrossSection, extended_curve_m, extended_spacing_m
from drainplan.formulas.falling import (
    glover_dumm_spacing_m,
    reaction_factor_per_day,
    remaining_head_share,
    season_peak_m,
)
from drainplan.formulas.pipes import (
    longest_lateral_m,
    manning_capacity_m3_s,
    manning_diameter_m,
    self_cleaning_grade,
    wesseling_capacity_m3_s,
    wesseling_diameter_m,
)
from drainplan.formulas.profile import Layer, Profile
from drainplan.formulas.reservoir import de_zeeuw_hellinga
from drainplan.formulas.steady import (
    donnan_spacing_m,
    equivalent_depth_m,
    hooghoudt_conductivity_m_day,
    hooghoudt_discharge_m_day,
    hooghoudt_head_m,
    hooghoudt_spacing_m,
)
from drainplan.formulas.storms import kirpich_concentration_min, rational_peak_m3_s
from drainplan.formulas.water_use import blaney_criddle_use_cm, daylight_pct, drainage_coefficient_mm_day, leaching_cm

__all__ = [
    "CrossSection",
    "Layer",
    "Profile",
    "auger_hole_conductivity_m_day",
    "blaney_criddle_use_cm",
    "channel_capacity_m3_s",
    "channel_depth_m",
    "channel_velocity_m_s",
    "daylight_pct",
    "de_zeeuw_hellinga",
    "donnan_spacing_m",
    "drainage_coefficient_mm_day",
    "equivalent_depth_m",
    "ernst_spacing_m",
    "extended_curve_m",
    "extended_spacing_m",
    "glover_dumm_spacing_m",
    "hooghoudt_conductivity_m_day",
    "hooghoudt_discharge_m_day",
    "hooghoudt_head_m",
    "hooghoudt_spacing_m",
    "kirpich_concentration_min",
    "leaching_cm",
    "longest_lateral_m",
    "lower_layer_conductivity_m_day",
    "manning_capacity_m3_s",
    "manning_diameter_m",
    "rational_peak_m3_s",
    "reaction_factor_per_day",
    "remaining_head_share",
    "season_peak_m",
    "self_cleaning_grade",
    "wesseling_capacity_m3_s",
    "wesseling_diameter_m",
]
