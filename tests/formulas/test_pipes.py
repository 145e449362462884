import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drainplan.errors import InputError
from drainplan.formulas import pipes


def test_a_100_mm_corrugated_pipe_at_the_least_grade():
    assert pipes.manning_capacity_m3_s(0.1, 0.001, 0.016) == pytest.approx(0.00133, abs=5e-6)


@pytest.mark.parametrize(("manning_n", "constant"), [(0.011, 2.43e-3), (0.016, 1.67e-3)])
def test_manning_gives_lagaces_longest_lateral(manning_n, constant):
    # In González Ascencio (1980): D in mm, S in %, q′ in m³ per m per day.
    found = pipes.longest_lateral_m(pipes.manning_capacity_m3_s(0.1, 0.002, manning_n), 25, 0.008)
    assert found == pytest.approx(constant * 100 ** (8 / 3) * 0.2**0.5 / (25 * 0.008), rel=0.01)


@pytest.mark.parametrize(("corrugated", "manning_n", "by_hand"), [(True, 0.016, 2.587e-3), (False, 0.011, 3.307e-3)])
def test_wesseling_gives_about_twice_mannings_capacity(corrugated, manning_n, by_hand):
    found = pipes.wesseling_capacity_m3_s(0.1, 0.001, corrugated)
    assert found == pytest.approx(by_hand, rel=0.001)
    assert 1.6 < found / pipes.manning_capacity_m3_s(0.1, 0.001, manning_n) < 2.1


@given(st.floats(0.04, 1), st.floats(1e-4, 0.1), st.booleans())
def test_each_diameter_undoes_its_capacity(diameter, grade, corrugated):
    manning = pipes.manning_capacity_m3_s(diameter, grade, 0.016)
    wesseling = pipes.wesseling_capacity_m3_s(diameter, grade, corrugated)
    assert pipes.manning_diameter_m(manning, grade, 0.016) == pytest.approx(diameter)
    assert pipes.wesseling_diameter_m(wesseling, grade, corrugated) == pytest.approx(diameter)
    assert pipes.full_velocity_m_s(diameter, pipes.self_cleaning_grade(diameter, 0.016), 0.016) == pytest.approx(0.4)


def test_a_pipe_with_no_fall_carries_nothing():
    assert pipes.manning_capacity_m3_s(0.1, np.array([0, -0.01]), 0.016).tolist() == [0, 0]


def test_large_corrugated_pipe_is_rougher_than_small():
    assert pipes.default_manning_n(np.array([0.1, 0.25, 0.3, 0.375]), True).tolist() == [0.016, 0.017, 0.017, 0.020]
    assert pipes.default_manning_n(0.375, False) == 0.011


def test_the_outlet_pipe_follows_the_table_and_is_wider_than_any_drain():
    assert [pipes.outlet_pipe(mm) for mm in (100, 102, 125, 300)] == [(3, 125), (3, 125), (3, 200), (5, 375)]
    assert all(pipes.outlet_pipe(mm)[1] > mm for mm in range(40, 1000, 5))


def test_only_clay_needs_no_envelope():
    assert [pipes.needs_envelope(texture) for texture in ("sand", "silt", "loam", "clay")] == [True, True, True, False]
    with pytest.raises(InputError, match="peat"):
        pipes.needs_envelope("peat")
