import numpy as np
import pytest

from drainplan.errors import InputError
from drainplan.project import load_project
from drainplan.survey.weather import read_weather

DAYS = [f"{date},2,1" for date in np.datetime64("2020-02-01") + np.arange(60)]


def weather(folder, rows, header="date,rain_mm,evaporation_mm", settings=""):
    (folder / "w.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    (folder / "project.toml").write_text(f'[simulation]\nweather = "w.csv"\n{settings}', encoding="utf-8")
    return read_weather(load_project(folder / "project.toml"))


def test_rows_may_come_in_any_order_and_gaps_are_reported(tmp_path):
    record = weather(tmp_path, (DAYS[:10] + DAYS[12:])[::-1])
    assert (str(record.date[0]), record.date.size) == ("2020-02-01", 60)
    assert record.rain_m_day[9:13].tolist() == [0.002, 0, 0, 0.002]
    assert record.recharge_m_day.sum() == pytest.approx(0.116 - 0.060)
    assert "2, the first on 2020-02-11" in record.warnings[0].text("en")


def test_a_spanish_sheet_with_irrigation_and_a_crop_factor(tmp_path):
    rows = [f"{day}/01/2020;2,5;1,0;{30 if day == 20 else ''}" for day in range(11, 31)]
    record = weather(tmp_path, rows, "Fecha;Lluvia (mm);Evaporación (mm);Riego (mm)", "crop_factor = 0.5")
    assert record.recharge_m_day.sum() == pytest.approx(20 * 0.002 + 0.030)


def test_a_record_without_evaporation_says_so(tmp_path):
    record = weather(tmp_path, [row[:-2] for row in DAYS], "date,rain_mm")
    assert [warning.key for warning in record.warnings] == ["simulation.no_evaporation"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([*DAYS, DAYS[3]], "w.csv, row 62: 2020-02-04 is there already"),
        (DAYS[::2], "must be daily"),
        (DAYS[:3], "only 3 days"),
        (["2020-01-31,-4,1", *DAYS], "w.csv, row 2"),
    ],
)
def test_a_bad_record_is_refused(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        weather(tmp_path, rows)


@pytest.mark.parametrize("setting", ["crop_factor = 0.8", 'readings = "r.csv"', "irrigation_dates = [2025-03-01]"])
def test_a_setting_that_would_do_nothing_is_refused(tmp_path, setting):
    (tmp_path / "project.toml").write_text(f"[simulation]\n{setting}", encoding="utf-8")
    with pytest.raises(InputError, match=setting.split()[0]):
        load_project(tmp_path / "project.toml")
