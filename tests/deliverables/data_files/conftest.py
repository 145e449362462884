import csv
import json
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import geopandas
import openpyxl
import pandas as pd
import pytest

from drainplan.deliverables.data_files import write_data_files
from drainplan.deliverables.results import SurveyResult
from tests.deliverables.data_files import hand_design


@dataclass
class Written:
    """A result and its files, read back by other code than wrote them."""

    result: SurveyResult
    folder: Path
    summary: dict

    def layer(self, name):
        return geopandas.read_file(self.folder / "design.gpkg", layer=name)

    @cached_property
    def pipes(self):
        return pd.concat([self.layer("laterals"), self.layer("collectors")]).set_index("id")

    @cached_property
    def workbook(self):
        return openpyxl.load_workbook(self.folder / "crew/schedule.xlsx")

    def sheet(self, name):
        """The rows under a sheet's header, which is the last row that stays in view."""
        page = self.workbook[name]
        header, *rows = page.iter_rows(min_row=int(page.freeze_panes[1:]) - 1, values_only=True)
        return pd.DataFrame(rows, columns=header)

    def rows(self, name):
        with (self.folder / "crew" / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    def write(result):
        folder = tmp_path_factory.mktemp("results")
        return Written(result, folder, write_data_files(result, folder))

    return write


@pytest.fixture(scope="session")
def surveyed(write, tmp_path_factory):
    return write(hand_design.survey_result(tmp_path_factory.mktemp("field")))


@pytest.fixture(scope="session")
def by_hand(write, surveyed):
    return write(hand_design.design_result(surveyed.result))


@pytest.fixture(scope="session")
def spanish(write, by_hand):
    return write(hand_design.in_spanish(by_hand.result))


@pytest.fixture(scope="session")
def local_grid(write, by_hand):
    return write(replace(by_hand.result, survey=replace(by_hand.result.survey, crs=None)))


@pytest.fixture(scope="session")
def no_pipes(write, by_hand):
    nothing = dict.fromkeys(["pipes", "outlets", "structures", "violations", "bill", "alternatives"], ())
    return write(replace(by_hand.result, network=replace(hand_design.NETWORK, trench_m3=0.0, **nothing)))


@pytest.fixture(scope="session")
def searched(small_design):
    result, folder = small_design
    return Written(result, folder, json.loads((folder / "summary.json").read_text(encoding="utf-8")))


@pytest.fixture(scope="session", params=["by_hand", "searched"])
def design(request):
    return request.getfixturevalue(request.param)
