import re
import sys

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from drainplan.errors import InputError
from drainplan.survey.campaign_fields import find_fields, folder_names
from tests.fields import write_field, write_shapes

# Microsoft's rules for a file's name: no control or reserved character, no device name, no final dot or space.
REFUSED_BY_WINDOWS = re.compile(r'[\x00-\x1f<>:"/\\|?*]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.I)
AWKWARD = ["a/b", "a\\b", "a_b", "A_B", "..", ".", "", " ", "CON", "nul.txt", "lot.", "x" * 300, "x" * 301, "Peña"]


def write_projects(root, *folders, text=""):
    for folder in folders:
        (root / folder).mkdir(parents=True, exist_ok=True)
        (root / folder / "project.toml").write_text(text, encoding="utf-8")


@given(st.lists(st.text() | st.sampled_from(AWKWARD), unique=True).map(lambda names: list({*names, *AWKWARD})))
def test_any_parcel_names_make_safe_distinct_folders_whatever_their_order(names):
    folders = folder_names(names)
    assert len({folder.casefold() for folder in folders}) == len(names)
    assert not [folder for folder in folders if REFUSED_BY_WINDOWS.search(folder) or len(folder) > 60]
    assert folder_names(names[::-1]) == folders[::-1]


def test_an_ordinary_name_is_its_own_folder():
    names = ["La Peña 2", "01", "Lote 4-B (norte)"]
    assert folder_names(names) == names


def test_projects_are_found_at_every_depth_and_a_broken_one_is_a_field_too(tmp_path):
    write_projects(tmp_path / "district", ".", "north/a", "north/a/b", ".trash/old", text='language = "es"')
    write_projects(tmp_path / "district", "broken", text="[survey")
    fields = {field.folder: field for field in find_fields(tmp_path / "district")}
    assert list(fields) == ["district", "broken", "north/a", "north/a/b"]
    assert "project.toml" in fields["broken"].fault and fields["north/a"].language == "es"


def test_the_top_project_does_not_share_a_folder_with_its_namesake(tmp_path):
    write_projects(tmp_path / "farm", ".", "Farm")
    assert len({field.folder.casefold() for field in find_fields(tmp_path / "farm")}) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege on Windows")
def test_a_linked_folder_is_searched_but_a_circle_is_not(tmp_path):
    write_projects(tmp_path, "elsewhere", "district/a")
    (tmp_path / "district" / "b").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "district" / "a" / "up").symlink_to(tmp_path / "district")
    assert [field.folder for field in find_fields(tmp_path / "district")] == ["a", "b"]


def test_a_folder_without_projects_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no project\.toml"):
        find_fields(tmp_path)
    with pytest.raises(InputError, match="not a folder"):
        find_fields(tmp_path / "missing")


def test_a_star_makes_a_field_of_each_parcel(tmp_path):
    write_field(tmp_path / "district", survey={"parcel": "*"})
    parcels = [shapely.box(0, 0, 100, 150), shapely.box(100, 0, 200, 150)]
    write_shapes(tmp_path / "district" / "boundary.geojson", parcels, [{"name": "Peña"}, {"name": "12/3"}])
    fields = {field.load().survey.parcel: field for field in find_fields(tmp_path)}
    assert fields["Peña"].folder == "district/Peña" and fields["12/3"].folder.startswith("district/12_3~")
    assert fields["12/3"].load().name == "Synthetic field: 12/3"
    assert fields["12/3"].load().path == tmp_path / "district" / "project.toml"
