import zipfile

import pytest
import shapely

from drainplan.survey import files, limits, rounds, sheets
from tests.fields import SOUTH, WEST
from tests.survey.forms import HEADER, ROWS


def test_one_mistyped_corner_is_named_as_the_cause_of_a_huge_field(site):
    site.shapes("boundary.geojson", [shapely.Polygon([(0, 0), (200, 0), (200, 900_000), (0, 150)])])
    message = site.refusal()
    assert "the field is 900 km wide" in message
    assert "mistyped coordinate at (500200.00, 3700000.00)" in message


@pytest.mark.parametrize("name", ["big.csv", "big.geojson"])
def test_a_file_over_the_limit_is_refused_unread(site, name):
    with (site.folder / name).open("wb") as file:
        file.truncate(limits.MAX_TABLE_BYTES + 1_000_000)
    assert f"{name} is 101 MB" in site.refusal(wells=name)


@pytest.mark.parametrize("name", ["w.zip", "w.kmz", "w.xlsx"])
def test_an_archive_is_measured_before_it_is_unzipped(site, monkeypatch, name):
    monkeypatch.setattr(files, "MAX_UNZIPPED_BYTES", 1_000_000)
    with zipfile.ZipFile(site.folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", bytes(3_000_000))
    assert f"{name} unzips to 3 MB" in site.refusal(wells=name)


def test_too_many_wells_are_likely_ground_points(site):
    site.write("wells.csv", [HEADER[:5], *([i, WEST, SOUTH, 100, 1] for i in range(limits.MAX_WELLS + 1))])
    assert "50,001 wells; the limit is 50,000. Is it the file of ground points?" in site.refusal()


def test_too_many_cells_or_rounds(site, monkeypatch):
    site.write("wells.csv", [[*HEADER, "date"], *([*ROWS[0], f"2024-0{month}-01"] for month in range(1, 5))])
    monkeypatch.setattr(rounds, "MAX_ROUNDS", 3)
    assert "has 4 rounds" in site.refusal()
    monkeypatch.setattr(sheets, "MAX_TABLE_CELLS", 30)
    assert "more than 30 cells" in site.refusal()
