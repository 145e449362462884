import numpy as np
import pytest

from drainplan.errors import InputError
from drainplan.runoff.rain import DesignStorm, analyse_rain
from drainplan.settings.runoff import RainSettings
from drainplan.survey.rain import read_rain
from tests.hillsides import STORMS

START = np.datetime64("2020-03-01T00:00")


def analysed(path, kind, years=5, **keys):
    settings = RainSettings(record=path.name, kind=kind, **keys)
    return analyse_rain(read_rain(path, settings), settings, years)


def from_text(tmp_path, text, kind, **keys):
    (tmp_path / "rain.csv").write_text(text, encoding="utf-8")
    return analysed(tmp_path / "rain.csv", kind, **keys)


def series(tmp_path, rows, kind="steps", **keys):
    """`rows` are minutes from the start, and depths."""
    lines = [f"{START + np.timedelta64(minute, 'm')},{depth}" for minute, depth in rows]
    return from_text(tmp_path, "\n".join(["time,rain_mm", *lines]), kind, **keys)


def steps(*depths, first=5):
    return [(first + 5 * count, depth) for count, depth in enumerate(depths)]


def keys_of(messages):
    return [message.key.removeprefix("rain.") for message in messages]


def flaws_of(rain):
    return keys_of(flaw.what for flaw in rain.record.flaws)


@pytest.fixture(scope="module")
def chinchina():
    return analysed(STORMS, "storms")


def test_the_highest_intensities_in_five_years_are_the_published_ones(chinchina):
    ranked = chinchina.history.by_rank
    highest = dict(zip(ranked.duration_min, ranked.intensity_mm_h[-1], strict=True))
    assert ranked.return_period_years[-1] == 5
    assert [highest[m] for m in (5, 10, 30, 60, 120, 180)] == pytest.approx([134.4, 124.8, 79.4, 64.2, 45.6, 32.4])


def test_the_seven_known_flaws_of_the_scanned_table_are_found_and_no_others(chinchina):
    found = {flaw.what.values["storm"]: flaw.what.values["value"] for flaw in chinchina.record.flaws}
    assert found == {"3": 1.0, "4": 22.1, "26": 15.9, "47": 97.2, "51": 22.2, "63": 33.3, "64": 38.2}
    assert chinchina.record.flaws[0].place == "storms.csv, row 4"


def test_a_storm_that_has_ended_keeps_its_depth_for_longer_durations(chinchina):
    assert chinchina.history.storms.depth_mm[47, -1] == 97.2  # storm 48 ends after three hours


def test_the_design_storm_is_the_greater_of_rank_and_gumbel_unless_one_is_chosen(chinchina):
    # By hand from the yearly five-minute maxima 10.4, 9.5, 11.2, 8.5, 9.1: mean + 0.7194 sd.
    gumbel_mm_h = 12 * (9.74 + 0.7194 * 1.0691)
    assert analysed(STORMS, "storms", frequency="gumbel").design.at(5) == pytest.approx(gumbel_mm_h, abs=0.02)
    assert chinchina.design.at(5) == pytest.approx(134.4)
    assert analysed(STORMS, "storms", 2.5, frequency="rank").design.at(60) == pytest.approx(47.2)


def test_a_return_period_beyond_the_record_is_warned_of_and_not_held_at_the_top_rank(chinchina):
    rare = analysed(STORMS, "storms", 50, frequency="rank")
    assert "beyond_record" in keys_of(rare.warnings)
    assert "beyond_record" not in keys_of(chinchina.warnings)
    assert rare.design.at(5) > 134.4 * 1.05


def test_the_greatest_depths_are_those_of_a_brute_force_search(tmp_path):
    depths = np.random.default_rng(3).gamma(0.4, 3, 60).round(1)
    storms = series(tmp_path, steps(*depths), durations_min=(5, 15, 60, 720)).history.storms
    expected = [np.convolve(depths, np.ones(count)).max() for count in (1, 3, 12, 144)]
    assert storms.depth_mm == pytest.approx(np.array([expected]))


def test_a_dry_spell_parts_storms_and_no_window_joins_them(tmp_path):
    rows = steps(4, *[0] * 72, 3, *[0] * 71, 2)
    assert series(tmp_path, rows).history.storms.depth_mm[:, -1].tolist() == [4, 5]


def test_steps_tips_and_chart_readings_of_one_storm_agree(tmp_path):
    by_steps = series(tmp_path, steps(2, 5, 1))
    tips = [(5, 2), *((minute, 1) for minute in range(6, 11)), (15, 1)]
    for kind, rows in (("tips", tips), ("cumulative", [(0, 0), (5, 2), (10, 7), (15, 8)])):
        assert series(tmp_path, rows, kind).history.storms.depth_mm == pytest.approx(by_steps.history.storms.depth_mm)


def test_bare_tip_times_take_their_depth_from_the_setting(tmp_path):
    text = "fecha;hora\n" + "\n".join(f"25/03/2020;14:{minute:02}:30" for minute in range(20))
    storms = from_text(tmp_path, text, "tips", tip_mm=0.2).history.storms
    assert (storms.total_mm[0], storms.depth_mm[0, 0]) == pytest.approx((4, 1))
    with pytest.raises(InputError, match="tip_mm"):
        from_text(tmp_path, text, "tips")


def test_a_siphon_adds_its_capacity_and_an_unexplained_fall_is_a_gap(tmp_path):
    rows = [(0, 0), (5, 2), (10, 8), (15, 3), (20, 4), (25, 6), (25, 0), (30, 1)]
    assert series(tmp_path, rows, "cumulative", siphon_mm=10).history.storms.total_mm.tolist() == [17]
    assert flaws_of(series(tmp_path, rows, "cumulative")) == ["reading_falls", "gap"]


def test_a_gap_is_not_dry_weather(tmp_path):
    rows = steps(2, 3, "", 1) + steps(0, 4, first=10_005)
    rain = series(tmp_path, rows)
    assert rain.history.record_years == pytest.approx(25 / (365.25 * 1440))
    assert flaws_of(rain) == ["gap", "gap"]
    assert rain.history.storms.incomplete.all()
    assert rain.history.monthly_statistics[2].count == 0
    declared_dry = series(tmp_path, rows, unlisted_steps="dry")
    assert declared_dry.history.record_years == pytest.approx(10_005 / (365.25 * 1440))


def test_a_stated_gap_shortens_a_record_of_tips(tmp_path):
    rain = series(tmp_path, [(5, 2), (14_400, 2)], "tips", gaps=[["2020-03-02T00:00", "2020-03-08T00:00"]])
    assert rain.history.record_years * 365.25 == pytest.approx(4)


def test_impossible_and_contradicted_values_never_reach_a_storm(tmp_path):
    rain = series(tmp_path, [*steps(2, -1, 99.9, 3, 1), (20, 3), (25, 7)])
    assert sorted(flaws_of(rain)) == ["contradicted", "gap", "gap", "negative", "repeated", "too_much"]
    assert rain.history.storms.total_mm.tolist() == [5]
    assert "rain.csv, row 4" in [flaw.place for flaw in rain.record.flaws]


def test_monthly_statistics_of_a_series_are_the_published_ones_and_skip_a_month_with_gaps(tmp_path):
    days = np.arange("1942-01-02", "1947-01-10", dtype="datetime64[D]")
    januaries = dict(zip(range(1942, 1948), (33.7, 258.7, 146.3, 134.9, 176.1, 5), strict=True))
    rows = [f"{day},{januaries[day.item().year] if str(day).endswith('01-05') else 0}" for day in days]
    history = from_text(tmp_path, "\n".join(["date,rain_mm", *rows]), "steps").history
    january = history.monthly_statistics[0]
    assert (january.count, january.mean, january.sd) == pytest.approx((5, 149.9, 81.0), abs=0.05)
    assert history.yearly_statistics.count == 5


def test_an_hourly_record_cannot_size_for_minutes(tmp_path):
    rain = series(tmp_path, [(60, 10), (120, 4), (180, 0)])
    assert rain.design.duration_min[0] == 60
    with pytest.raises(InputError, match="starts at 60 minutes"):
        rain.design.at(5)


def test_the_design_curve_between_and_below_its_durations():
    storm = DesignStorm(5, np.array([5.0, 20]), np.array([135.0, 67.5]))
    assert [storm.at(m) for m in (2, 10, 60)] == pytest.approx([175.5, 135 / 2**0.5, 67.5])
    assert storm.cautions(60)
    assert DesignStorm(5, np.array([10.0, 40]), np.array([100.0, 50])).at(5) == pytest.approx(100 * 2**0.5)


def test_a_known_table_is_interpolated_in_the_log_of_the_period_and_never_extended(tmp_path):
    text = "duration_min,return_period_years,intensity_mm_h\n5,2,100\n5,8,140\n30,2,50\n30,8,70\n"
    assert from_text(tmp_path, text, "idf", years=4).design.at(5) == pytest.approx(120)
    with pytest.raises(InputError, match="from 2 to 8 years"):
        from_text(tmp_path, text, "idf", years=10)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("idf", "duration_min,return_period_years,intensity_mm_h\n5,5,10\n30,5,40", "row 3.*not depths"),
        ("idf", "duration_min,return_period_years,intensity_mm_h\n5,5,90\n30,10,40", "no row for"),
        ("storms", "date,5min,30min\n2020-01-01,96,44\n2021-01-01,45,30", "as intensities do"),
        ("storms", "date,rain_mm\n2020-01-01,3", "no column of depths"),
        ("storms", "date,mm_5min\n2020-01-01,3\n2020-02-01,", "row 3.*no credible depth"),
        ("steps", "time,rain_mm\n2020-01-01 00:05,0\n2020-01-01 00:10,0", "no rain"),
        ("steps", "time,rain_mm\n2020-01-01 00:05,1", "only one time"),
        ("steps", "time,rain_mm\n2020-01-01 00:05,1\n2020-01-01 00:10,wet", "row 3"),
    ],
)
def test_a_bad_record_is_refused_with_its_cause(tmp_path, kind, text, cause):
    with pytest.raises(InputError, match=cause):
        from_text(tmp_path, text, kind)


@pytest.mark.parametrize(
    ("kind", "rows", "cause"),
    [
        ("steps", steps(*range(30)), 'Set kind = "cumulative"'),
        ("tips", steps(*range(30)), 'Set kind = "cumulative"'),
        ("cumulative", steps(*[1, 4, 9] * 25), "row 5.*23 more times.*siphon_mm"),
        ("steps", [(60 * hour, hour % 2 * 30) for hour in range(30)] + steps(*[0] * 50, first=1745), "row 2.*60 min"),
    ],
)
def test_a_series_that_is_not_of_its_stated_kind_is_refused(tmp_path, kind, rows, cause):
    with pytest.raises(InputError, match=cause):
        series(tmp_path, rows, kind)


def test_a_logger_of_wet_steps_is_pointed_to_its_setting(tmp_path):
    rows = steps(2, 3, 1) + steps(4, 1, first=10_005)
    assert "wet_steps_only" in keys_of(series(tmp_path, rows).warnings)
    assert "wet_steps_only" not in keys_of(series(tmp_path, rows, unlisted_steps="dry").warnings)


def test_a_storm_typed_twice_takes_one_rank(tmp_path):
    rain = from_text(tmp_path, "date,mm_5min,mm_1h\n2020-03-01,9,30\n2020-03-01,9,30\n2021-03-01,5,20", "storms")
    assert rain.history.by_rank.intensity_mm_h.tolist() == [[60, 20], [108, 30]]
    assert flaws_of(rain) == ["repeated"]


def test_a_real_gauge_with_gaps(shared):
    # Counted in the file: 47,601 five-minute values, of which the greatest is 7.4 mm.
    rain = analysed(shared / "reference" / "arna_5min.csv", "steps")
    assert rain.history.record_years == pytest.approx(47_601 * 5 / (365.25 * 1440))
    assert rain.history.by_rank.intensity_mm_h[-1, 0] == pytest.approx(7.4 * 12)
    assert {"gaps", "storms_at_gaps", "gumbel_peaks", "beyond_record"} <= set(keys_of(rain.warnings))
