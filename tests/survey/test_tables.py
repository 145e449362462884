"""Each way of keeping a table gives the values of the clean one, or a message that names the cause."""

import datetime
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from drainplan.errors import InputError
from drainplan.settings.source import Source
from drainplan.survey.tables import Column, read_table
from tests.survey.forms import HEADER, ROWS, assert_clean, column, said, scaled, table

SPANISH = ["Pozo", "Este", "Norte", "Elevación (m)", "PNF (m)", "Prof. del pozo (m)", "K (m/día)"]


def text(delimiter=",", header=HEADER, cell=str, end="\n"):
    return end.join(delimiter.join(row) for row in [header, *([cell(value) for value in row] for row in ROWS)]) + end


def comma(value):
    return str(value).replace(".", ",")


def grouped(value, marks=",."):
    return value if isinstance(value, str) else f"{value:,}".translate(str.maketrans(",.", marks))


FORMS = {
    "bom": text().encode("utf-8-sig"),
    "utf-16": text("\t", SPANISH).encode("utf-16"),
    "utf-16 with no mark": text().encode("utf-16-be"),
    "windows-1252": text(";", SPANISH, comma, "\r\n").encode("cp1252"),
    "utf-8 with one windows byte": text(",", SPANISH).encode().replace("í".encode(), b"\xed"),
    "old mac line ends": text(end="\r"),
    "doubled carriage returns": text(end="\r\r\n"),
    "pipes": text("|"),
    "quoted decimal commas": text(cell=lambda value: f'"{comma(value)}"'),
    "thousands with commas": text("\t", cell=grouped),
    "thousands with points": text(";", cell=lambda value: grouped(value, ".,")),
    "thousands with spaces": text(";", cell=lambda value: grouped(value, "\u00a0,")),
    "title rows": "Well survey, El Vaso\n,,,\nRead by the district; March\n\n" + text(),
    "separator hint": "sep=;\n" + text(";"),
    "comments": "# wells\n" + text().replace("B1,", "# second row, north\nB1,"),
    "blank rows and columns": "\n\n".join(f",{line.replace(',', ',,', 1)},," for line in text().split()),
    "stray spaces": text(" , ", cell=lambda value: f" {value}\u00a0"),
    "upper case": text().upper(),
    "repeated header": text().replace("B1,", ",".join(HEADER) + "\nB1,"),
    "row of units": text(header=["well", "x", "y", "ground", "water depth", "hole depth", "k\n", *"mmmmm", "m/day"]),
    "single spaces": text(" ", cell=lambda value: str(value) or "NA"),
    "aligned with gaps": text("", [f"{name:<22}" for name in SPANISH], lambda value: f"{value:<22}"),
    "camel case": text(header=["WellID", "Easting", "Northing", "Elevation", "WaterDepth", "HoleDepth", "Ksat_m_d"]),
    "units in the cells": text().replace(",2.4,", ",240 cm,"),
    **{f"dry as {word}": text().replace("dry", word) for word in ("seco", "Sin agua", "DRY")},
    **{f"missing as {code}": text(cell=lambda v, c=code: str(v) or c) for code in ("s/d", "NA", "-", "-9999", "#N/A")},
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_as_the_clean_one(site, form):
    content = FORMS[form]
    (site.folder / "wells.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    survey = site.read()
    assert_clean(survey)
    assert said(survey.warnings) == ""


def test_units_in_headers_are_converted_and_reported(site):
    converted = {
        "Elevation_ft": scaled(column("ground_m"), 1 / 0.3048),
        "PNF (cm)": scaled(column("water_depth_m"), 100),
        "K (cm/h)": scaled(column("k_m_day"), 100 / 24),
    }
    site.write("wells.csv", table(ground_m=None, water_depth_m=None, k_m_day=None, **converted))
    survey = site.read()
    assert_clean(survey)
    assert '"K (cm/h)" was converted from cm/h to m/day' in said(survey.facts)


def test_the_column_map_names_other_headers_and_their_unit(site):
    site.write("wells.csv", table(water_depth_m=None, Sonda=scaled(column("water_depth_m"), 100)))
    assert "no column water_depth_m" in site.refusal()
    assert_clean(site.read(wells={"file": "wells.csv", "columns": {"water_depth_cm": "sonda"}}))
    assert 'no column "Snda"' in site.refusal(wells={"file": "wells.csv", "columns": {"water_depth_cm": "Snda"}})


def test_a_serial_number_column_is_neither_the_name_nor_the_northing(site):
    numbers = list(range(len(ROWS)))
    site.write("wells.csv", table(well=None, y=None, id=numbers, Pozo=column("well"), N=column("y"), **{"N°": numbers}))
    assert_clean(site.read())


def test_two_headers_for_one_column_are_refused(site):
    site.write("wells.csv", table(ground_m=None, Cota=column("ground_m"), Elevation=column("x")))
    assert "Cota and Elevation could each be ground_m" in site.refusal()


def test_a_doubtful_unit_is_never_taken_silently(site):
    site.write("wells.csv", table(k_m_day=None, K=column("k_m_day")))
    assert '"K" states no unit and was read as m/day' in said(site.read().warnings)
    for header in ("K (darcy)", "K (cm)"):
        site.write("wells.csv", table(k_m_day=None, **{header: column("k_m_day")}))
        assert f'unit of the column "{header}"' in site.refusal()


def test_a_misspelt_optional_column_is_pointed_out(site):
    site.write("wells.csv", table(k_m_day=None, k_m_dya=column("k_m_day")))
    assert '"k_m_dya" was not read. If it is k_m_day' in said(site.read().warnings)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return book


def test_a_workbook_sheet_is_found_by_its_headers_or_its_name(site):
    rows = [["Pozos de observación"], [], SPANISH, *ROWS, ["Promedio", "", "", 100.4]]
    workbook(site.folder / "a.xlsx", Notas=[["Pozo", "Dueño"]], Pozos=rows)
    survey = site.read(wells="a.xlsx")
    assert_clean(survey)
    assert survey.wells.place[0] == "a.xlsx, sheet Pozos, row 4 (well A1)"
    assert 'row 16: "Promedio" was taken as a note or a total' in said(survey.warnings)
    workbook(site.folder / "b.xlsx", Marzo=[SPANISH, ROWS[0]], Abril=rows)
    assert 'sheet = "Marzo"' in site.refusal(wells="b.xlsx")
    assert_clean(site.read(wells={"file": "b.xlsx", "sheet": "abril"}))


def test_a_formula_that_was_never_calculated_is_not_a_blank(site):
    workbook(site.folder / "a.xlsx", Pozos=[HEADER, [*ROWS[0][:-1], "=1/4"], *ROWS[1:]])
    assert "row 2 (well A1): k_m_day is a formula with no saved value" in site.refusal(wells="a.xlsx")


def test_workbook_dates_percentages_and_padded_names_are_read_as_shown(tmp_path):
    book = workbook(
        tmp_path / "a.xlsx", s=[["well", "date", "slope_pct"], [1, datetime.datetime(2024, 2, 1, 7, 5), 0.05]]
    )
    book["s"]["A2"].number_format, book["s"]["C2"].number_format = "00", "0%"
    book.save(tmp_path / "a.xlsx")
    found = read_table(tmp_path / "a.xlsx", [Column("well", "text"), Column("date", "date"), Column("slope_pct")])
    assert (found["well"][0], str(found["date"][0]), found["slope_pct"][0]) == ("01", "2024-02-01T07:05:00", 5)


def read(tmp_path, content, *columns, **how):
    (tmp_path / "t.csv").write_text(content, encoding="utf-8")
    return read_table(tmp_path / "t.csv", columns, Source(file="t.csv", **how))


def test_names_that_look_like_numbers_or_blanks_are_kept(tmp_path):
    names = ["NA", "01", "1E2", "-", "#3", "=1+1", "Peña"]
    found = read(tmp_path, "well,x\n" + "".join(f"{name},1\n" for name in names), Column("well", "text"), Column("x"))
    assert found["well"].tolist() == names


@pytest.mark.parametrize(
    ("content", "levels"),
    [
        ("a;level_m\n10,5;2,3", [2.3]),
        ("a,level_m\n1,12.345", [12.345]),
        ('a,level_m\n"1,234.5",12.345', [12.345]),
        ("a;level_m\n1,5;12,345", [12.345]),
        ("a;level_m\n1,5;12,5\n1,5;12.345", [12.5, 12.345]),  # one slip of the hand
        ("a;level_m\n1,5;998,5\n1,5;1.002", [998.5, 1002]),
        ("a;level_m\n2.839.500;617.000", [617_000]),
    ],
)
def test_the_decimal_mark_is_settled_on_evidence(tmp_path, content, levels):
    assert read(tmp_path, content, Column("a"), Column("level_m"))["level_m"].tolist() == levels


@pytest.mark.parametrize("content", ["a;level_m\n1,5;12.345", "a;level_m\n1;12.345"])
def test_a_mark_that_could_be_either_is_refused_until_it_is_set(tmp_path, content):
    columns = Column("a"), Column("level_m")
    with pytest.raises(InputError, match=r'(?s)row 2: level_m is 12.345.*decimal = ","'):
        read(tmp_path, content, *columns)
    assert read(tmp_path, content, *columns, decimal=",")["level_m"][0] == 12_345
    assert read(tmp_path, content, *columns, decimal=".")["level_m"][0] == 12.345


@pytest.mark.parametrize("row", ["10,5,2,3", "10,5,2,"])
def test_decimal_commas_among_commas_do_not_shift_the_columns(tmp_path, row):
    with pytest.raises(InputError, match="row 3: 4 cells under 3 headers"):
        read(tmp_path, f"a,b,c\n1,2,\n{row}\n", Column("a"), Column("b"), Column("c"))


def test_a_row_with_too_few_cells_is_pointed_out(tmp_path):
    found = read(tmp_path, "a,b,c\n1,2,3\n1,3\n", Column("a"), Column("c"))
    assert np.isnan(found["c"][1])
    assert "rows 3 have fewer cells" in said(found.warnings)


def test_an_open_quotation_mark_does_not_swallow_rows(tmp_path):
    with pytest.raises(InputError, match="row 3: a quotation mark"):
        read(tmp_path, 'a,note\n1,x\n2,"wet\n3,y\n', Column("a"))


def test_another_code_page_is_refused_until_it_is_set(tmp_path):
    (tmp_path / "t.csv").write_bytes("well,x\nСкважина,1\n".encode("cp1251"))
    with pytest.raises(InputError, match="`encoding`"):
        read_table(tmp_path / "t.csv", [Column("well", "text")])
    found = read_table(tmp_path / "t.csv", [Column("well", "text")], Source(file="t.csv", encoding="cp1251"))
    assert found["well"][0] == "Скважина"


@pytest.mark.parametrize(
    "cells",
    [
        ("2024-02-01", "2024/3/15"),
        ("01/02/2024", "15/03/2024"),
        ("2/1/24", "3/15/24"),
        ("01.02.2024", "15.03.2024"),
        ("45323", "45366"),  # days since 30 December 1899
        ("20240201", "20240315"),
        ("1-feb-2024", "15 de marzo de 2024"),
        ("Feb 1 2024", "March 15 2024"),
    ],
)
def test_dates_in_any_usual_form(tmp_path, cells):
    found = read(tmp_path, "\n".join(["date,a", *(f"{cell},1" for cell in cells)]), Column("date", "date"))
    assert found["date"].astype("datetime64[D]").astype(str).tolist() == ["2024-02-01", "2024-03-15"]


@pytest.mark.parametrize(
    "cell", ["2024-03-15T19:05:00Z", "15/03/2024 19:05", "3/15/2024 7:05 PM", "15/3/24 7:05:00 p. m."]
)
def test_the_time_of_day_is_kept(tmp_path, cell):
    assert read(tmp_path, f"time,a\n{cell},1", Column("time", "date"))["time"][0] == np.datetime64("2024-03-15T19:05")


def test_a_date_that_could_be_either_is_refused_until_its_order_is_set(tmp_path):
    content, date = "date,a\n01/02/2024,1\n01/03/2024,1", Column("date", "date")
    with pytest.raises(InputError, match=r"(?s)row 2: the date 01/02/2024.*date_order"):
        read(tmp_path, content, date)
    assert str(read(tmp_path, content, date, date_order="month_first")["date"][1]).startswith("2024-01-03")


def test_every_bad_cell_is_reported_at_once(tmp_path):
    content = "date,rain_mm\n2024-02-30,1\n2024-03-01,lots\n2024-03-02,-4\n,inf\n"
    with pytest.raises(InputError) as caught:
        read(tmp_path, content, Column("date", "date", complete=True), Column("rain_mm", minimum=0))
    assert sorted(re.findall(r"t.csv, row (\d)", str(caught.value))) == ["2", "3", "4", "5", "5"]


def test_a_missing_file_suggests_a_near_name(site):
    assert "does not exist. Did you mean wells.csv?" in site.refusal(wells="well.csv")


def test_a_text_table_loads_no_gis_library():
    code = "import sys, drainplan.survey.tables; print({'shapely', 'pyogrio', 'rasterio', 'pyproj'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
