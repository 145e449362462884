import os
from pathlib import Path

# Tests run side by side; threaded BLAS would only make them fight for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def example_project():
    return ROOT / "configs" / "valle-hermoso.toml"


@pytest.fixture(scope="session")
def shared():
    """Reference data that the project may not hold, in a folder beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the reference data folder is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def small_design(tmp_path_factory):
    """The stages' results for the default synthetic field, and a folder with their data files."""
    from drainplan.deliverables.data_files import write_data_files
    from drainplan.project import load_project
    from drainplan.run import design_stages
    from tests.fields import write_field

    result = design_stages(load_project(write_field(tmp_path_factory.mktemp("field"))))
    folder = tmp_path_factory.mktemp("design")
    write_data_files(result, folder)
    return result, folder
