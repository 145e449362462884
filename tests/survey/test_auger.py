import pytest

HEADER = ["well", "radius_cm", "hole_depth_cm", "water_depth_cm", "time_s", "reading_cm"]
TIMES, READINGS = [0, 120, 240, 420], [200, 196, 192.5, 188]
CLEAN = [HEADER, *(["A1", 5, 240, 50, time, reading] for time, reading in zip(TIMES, READINGS, strict=True))]


def with_column(index, header, values, rows=CLEAN):
    return [[*row[:index], value, *row[index + 1 :]] for row, value in zip(rows, [header, *values], strict=True)]


FORMS = {
    "clean": CLEAN,
    "minutes": with_column(4, "Tiempo (min)", [0, 2, 4, 7]),
    "intervals": with_column(4, "Intervalo (s)", ["", 120, 120, 180]),
    "intervals beside their start": with_column(4, "interval_min", [2, 2, 3, ""]),
    "stopwatch": with_column(4, "time (mm:ss)", ["0:00", "2:00", "4:00", "7:00"]),
    "clock": with_column(4, "time_s", ["9:58:00", "10:00:00", "10:02:00", "10:05:00"]),
    "diameter": with_column(1, "Diámetro (mm)", [100] * 4),
    "metres": with_column(5, "Lectura (m)", [2, 1.96, 1.925, 1.88]),
    "sizes in the first row only": [*CLEAN[:2], *(["", "", "", "", *row[4:]] for row in CLEAN[2:])],
    "name in lower case": with_column(0, "Pozo", ["a1"] * 4),
}


def assert_clean_test(test):
    assert (test.well, test.radius_cm, test.hole_depth_cm, test.water_depth_cm) == ("A1", 5, 240, 50)
    assert (test.time_s.tolist(), test.reading_cm.tolist()) == (TIMES, READINGS)


@pytest.mark.parametrize("form", FORMS)
def test_a_field_sheet_reads_as_the_clean_one(site, form):
    (test,) = site.read(auger_holes=site.write("auger.csv", FORMS[form])).auger_tests
    assert_clean_test(test)


def test_depths_from_a_reference_point_have_its_height_taken_off(site):
    rows = [[*HEADER, "casing_height_cm"], *(["A1", 5, 270, 80, row[4], row[5] + 30, 30] for row in CLEAN[1:])]
    site.write("auger.csv", rows)
    assert "depths_from" in site.refusal(auger_holes="auger.csv")
    assert_clean_test(site.read(auger_holes="auger.csv", depths_from="casing", casing_height_m=0).auger_tests[0])


def test_a_clock_that_starts_again_is_a_second_test(site):
    tests = site.read(auger_holes=site.write("auger.csv", CLEAN + CLEAN[1:])).auger_tests
    assert len(tests) == 2
    assert_clean_test(tests[1])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (with_column(0, "well", ["A11"] * 4), "row 2 (well A11): the well table has no such well. Did you mean A1?"),
        (with_column(5, "reading_cm", READINGS[::-1]), "row 2 (well A1): the water does not recover"),
        (with_column(5, "reading_cm", [200] * 4), "does not recover"),
        (with_column(5, "reading_cm", [200, 296, 192, 188]), "row 3 (well A1): the reading, 296 cm, is not between"),
        (with_column(4, "time_s", [0, 120, 120, 180]), "name it interval_s"),
        (with_column(4, "time", ["0:00", "2:00", "4:00", "7:00"]), "(mm:ss)"),
        (with_column(3, "water_depth_cm", [250] * 4), "not above the bottom"),
        (with_column(2, "hole_depth_cm", [240, 241, 242, 243]), "row 3 (well A1): hole_depth_cm is 241, but 240"),
        (with_column(1, "radius_cm", [0.05] * 4), "must be at least 1"),
        (CLEAN[:2], "two readings or more"),
    ],
)
def test_a_test_that_cannot_be_right_is_refused(site, rows, message):
    assert message in site.refusal(auger_holes=site.write("auger.csv", rows))
