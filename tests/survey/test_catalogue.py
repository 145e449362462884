import pytest

from drainplan.errors import InputError
from drainplan.formulas.pipes import default_manning_n
from drainplan.project import Project, load_project
from drainplan.survey.catalogue import DEFAULT_PRICES, read_catalogue

PRICES = DEFAULT_PRICES.read_text(encoding="utf-8")
PIPES = "name,inner_mm,manning_n,roll_m\nbig,144,0.016,50\nsmall,91,0.016,100\n"


def catalogue(folder, pipes=PIPES, prices=PRICES, more=""):
    (folder / "pipes.csv").write_text(pipes, encoding="utf-8")
    (folder / "prices.csv").write_text(prices, encoding="utf-8")
    settings = f'[network]\npipe_catalogue = "pipes.csv"\nprices = "prices.csv"\n{more}'
    (folder / "project.toml").write_text(settings, encoding="utf-8")
    return read_catalogue(load_project(folder / "project.toml"))


def test_large_corrugated_pipe_is_rougher_than_small():
    products = read_catalogue(Project()).products
    assert [each.manning_n for each in products] == [default_manning_n(each.inner_mm / 1000, True) for each in products]


def test_pipes_under_the_least_diameter_are_not_offered(tmp_path):
    assert [each.name for each in catalogue(tmp_path).products] == ["big"]
    assert [each.name for each in catalogue(tmp_path, more="min_diameter_mm = 90").products] == ["small", "big"]


def test_a_price_holds_up_to_its_size_or_depth(tmp_path):
    price = catalogue(tmp_path).price
    assert [price("pipe", 144), price("pipe", 150), price("trench", 1.51), price("trench", 9)] == [4.5, 4.5, 2.9, 10]


def test_a_spanish_spreadsheet_gives_the_same_prices(tmp_path):
    spanish = (
        PRICES.replace(",", ";")
        .replace(".", ",")
        .replace("item;size_mm;depth_m;price", "Concepto;Diámetro (mm);Profundidad (m);Precio")
    )
    assert catalogue(tmp_path, prices=spanish).prices == catalogue(tmp_path).prices


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"pipes": PIPES + "twin,144,0.011,6\n"}, "pipes.csv, row 4: inner_mm 144 is listed twice"),
        ({"pipes": PIPES + "huge,1200,0.02,6\n"}, "prices pipe up to 900 mm"),
        ({"pipes": PIPES.replace("144", "95")}, "no pipe of at least 100 mm"),
        ({"prices": PRICES.replace("chamber", "chambre")}, "no known item. Use chamber"),
        ({"prices": PRICES.replace("chamber,,,450.0\n", "")}, "no price for chamber"),
        ({"prices": PRICES + "chamber,,,1\n"}, "priced twice"),
        ({"prices": PRICES + "trench,100,,1\n"}, "does not go by size_mm"),
    ],
)
def test_a_faulty_list_is_refused_with_its_cause(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        catalogue(tmp_path, **files)


def test_built_in_prices_are_not_passed_off_in_another_currency():
    with pytest.raises(InputError, match="built-in prices are in USD"):
        read_catalogue(Project.model_validate({"network": {"currency": "MXN"}}))
