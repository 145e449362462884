import csv

import numpy as np
import openpyxl
import pytest

from drainplan.deliverables.tables.column import Column
from drainplan.deliverables.tables.csv_file import write_csv
from drainplan.deliverables.tables.workbook import Sheet, write_workbook

FORMULAS = ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\t=1", "'quoted"]
PLAIN = ["<b>x</b>", "A&B", "$x_1$", "Peña", 'a,"b"\nc', "#N/A"]


def test_csv_guards_only_the_text_that_a_spreadsheet_would_run(tmp_path):
    write_csv(tmp_path / "a.csv", [Column("name", "Name", FORMULAS + PLAIN, "text")], "en")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)] == [f"'{text}" for text in FORMULAS] + PLAIN


def test_csv_numbers_are_bare_and_a_missing_one_is_empty(tmp_path):
    columns = [Column("a", "A", [-1.5, np.nan, -0.0001], decimals=3), Column("b", "B", [True, 0, None], "integer")]
    write_csv(tmp_path / "a.csv", columns, "en")
    assert (tmp_path / "a.csv").read_bytes() == b"\xef\xbb\xbfa,b\r\n-1.500,1\r\n,0\r\n0.000,\r\n"


def test_columns_of_unequal_length_are_refused(tmp_path):
    with pytest.raises(ValueError, match="shorter"):
        write_csv(tmp_path / "a.csv", [Column("a", "A", [1, 2]), Column("b", "B", [1])], "en")


def test_workbook_text_is_as_typed_and_never_a_formula(tmp_path):
    sheet = Sheet("a/b", [Column("name", "=label", [*FORMULAS, *PLAIN, "bell\a"], "text")], heading=["=title"])
    write_workbook(tmp_path / "a.xlsx", [sheet], "en")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["a b"]["A"]
    assert [cell.value for cell in cells] == ["=title", "=label", *FORMULAS, *PLAIN, "bell "]
    assert {cell.data_type for cell in cells} == {"s"}


def test_workbook_shows_rounded_numbers_but_holds_exact_ones(tmp_path):
    columns = [Column("name", "Name", ["a", "b"], "text"), Column("m", "M", [1.2345, 2], decimals=2)]
    write_workbook(tmp_path / "a.xlsx", [Sheet("a", columns, totals={"m": 3.2345})], "en")
    page = openpyxl.load_workbook(tmp_path / "a.xlsx")["a"]
    assert list(page.values) == [("Name", "M"), ("a", 1.2345), ("b", 2), ("Total", 3.2345)]
    assert [cell.number_format for cell in page["B"][1:]] == ["0.00"] * 3
