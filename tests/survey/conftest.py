import pytest

from tests.survey.forms import Site


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)
