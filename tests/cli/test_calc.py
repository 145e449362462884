import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from drainplan.cli.calc import app
from drainplan.errors import InputError

# Unless a test says otherwise, the figures are those of Silva Olivares (1994).
DEPTHS = "--drain-depth-m 1.8 --barrier-depth-m 2.7"
SOIL = f"{DEPTHS} --k-m-day 0.225"
TARGET, RECHARGE = "--water-table-depth-m 0.9", "--drainage-coefficient-mm-day 4.05"
SPACING = f"spacing {SOIL} {TARGET} {RECHARGE}"
IRRIGATION = "--drainable-porosity 0.07 --recharge-mm 62.2 --interval-days 21"
SEASON = f"season {SOIL} {IRRIGATION} --falling-form one_term --flow-depth-m 1.25"
SECTION = f"section {SOIL} {RECHARGE}"
A1 = (
    "auger-hole --radius-cm 5.08 --hole-depth-cm 247 --water-depth-cm 203 --barrier-depth-cm 247 "
    "--time-s 0,120,240,540,840,1320,1920,2520 --reading-cm 243,242,242,238,236,233,229,225"
)
MAIZE = (
    "water-use --crop maize --first-month 1 --kc 0.48,0.65,0.9,1.06,1.02,0.91 --temperature-c 15,16,16,25,29,30 "
    "--latitude-deg 25 --season-days 180"
)
COEFFICIENT = (
    "coefficient --water-use-mm-day 4.37 --available-water-cm 15.55 --depletion 0.6 --efficiency 0.6 "
    "--ec-irrigation-ds-m 1 --ec-drainage-ds-m 7.77"
)
PIPE = "pipe --inner-mm 100 --grade-pct 0.1"
GONZALEZ = (
    f"spacing --method ernst --k-m-day 0.4 --k-below-m-day 0.8 --barrier-depth-m 6.7 --drain-depth-m 1.8 {TARGET}"
)
DITCH = "--ditch-bottom-width-m 0.6 --ditch-side-slope 1 --ditch-water-depth-m 0.2"
ILRI = "spacing --method auto --layer 2,0.5 --layer 6,2 --drain-depth-m 1 --water-table-depth-m 0.3"
EVERY_TOPIC = [A1, MAIZE, COEFFICIENT, SPACING, f"{SEASON} {TARGET}", f"{SECTION} {TARGET}", f"{PIPE} --texture sand"]


def run(command, *more):
    result = CliRunner().invoke(app, [*command.split(), *map(str, more)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def results(command):
    return json.loads(run(command, "--json").stdout)


@pytest.mark.parametrize(
    ("command", "key", "expected", "within"),
    [
        (f"{SPACING} --method hooghoudt --radius-m 0.05", "spacing_m", 22.01, 0),
        (f"{SPACING} --equivalent-depth table", "spacing_m", 22.20, 0),
        (f"{SPACING} --margin-pct 20", "spacing_m", 17.61, 0),
        (f"{GONZALEZ} --drainage-coefficient-mm-day 4 --backfill-width-m 0.6", "spacing_m", 71.55, 0),
        (f"{ILRI} --drainage-coefficient-mm-day 7", "spacing_m", 38.0, 0.05),
        (f"spacing {SOIL} {RECHARGE} --spacing-m 22.01 --solve-for head", "water_table_depth_m", 0.9, 0.001),
        (
            f"spacing {SOIL} {TARGET} --spacing-m 22.01 --solve-for discharge",
            "drainage_coefficient_mm_day",
            4.05,
            0.005,
        ),
        (f"spacing {DEPTHS} {TARGET} {RECHARGE} --spacing-m 22.01 --solve-for k", "k_m_day", 0.225, 0.0005),
        (f"{SEASON} {TARGET}", "spacing_m", 20.1, 0.05),
        (f"{SEASON} --spacing-m 20", "head_m", 0.895, 0),
        (f"{SEASON} --spacing-m 25", "water_table_depth_m", 0.57, 0.005),  # the field measured 0.85 to 0.95
        (f"season {SOIL} {IRRIGATION} --spacing-m 25", "water_table_depth_m", 0.67, 0.005),
        (f"{GONZALEZ} --drainage-coefficient-mm-day 4 {DITCH}", "spacing_m", 76.6, 0.05),  # with the vertical term
        (f"{SECTION} --spacing-m 22.01", "head_m", 0.9, 0.005),
        (A1, "k_m_day", 0.176, 0.0005),
        (f"{A1} --all-readings", "k_m_day", 0.174, 0.0005),
        (f"{A1} --upper-k-m-day 0.1 --interface-depth-cm 225", "lower_k_m_day", 0.252, 0.0005),
        (MAIZE, "water_use_mm_day", 4.37, 0.015),
        (COEFFICIENT, "drainage_coefficient_mm_day", 4.06, 0.005),
        (PIPE, "capacity_ls", 1.33, 0.005),
        ("pipe --flow-ls 1.327 --silt-reserve 0 --grade-pct 0.1", "needed_inner_mm", 100, 0.05),
    ],
)
def test_topics_give_the_published_values(command, key, expected, within):
    assert results(command)[key] == pytest.approx(expected, abs=within)


def test_all_compares_the_methods_whose_inputs_are_given():
    assert list(results(f"{SPACING} --method all")["spacings_m"]) == ["donnan", "hooghoudt", "ernst", "extended"]
    found = results(f"{SPACING} {IRRIGATION} --method all")["spacings_m"]
    assert found["donnan"] > found["hooghoudt"] > found["irrigation_season"] > found["glover_dumm"]


def test_all_shows_the_margin_that_it_takes_off():
    answer = json.loads(run(f"{SPACING} --method all --margin-pct 20 --json").stdout)
    shown = [step["value"] for step in answer["working"] if "20/100" in step["formula"]]
    assert shown == pytest.approx(list(answer["spacings_m"].values()), abs=0.005)
    assert answer["spacings_m"]["hooghoudt"] == pytest.approx(0.8 * 22.01, abs=0.01)


def test_irrigations_too_frequent_for_glover_dumm_are_warned_of():
    season = f"season {SOIL} {TARGET} {IRRIGATION}"
    assert "too closely" in run(f"{season} --recharge-mm 4 --interval-days 1 --days-to-target 1").stderr
    assert not run(season).stderr


def test_a_decimal_comma_is_refused_with_the_mend():
    result = CliRunner().invoke(app, [*SPACING.split(), "--k-m-day", "0,3"])
    assert result.exit_code == 2
    assert "'0,3'" in result.output and "decimal" in result.output


def test_all_says_why_ernst_has_no_spacing_in_soil_tighter_than_the_recharge():
    result = run(f"{SPACING} --method all --k-m-day 0.004 --json")
    assert json.loads(result.stdout)["spacings_m"]["ernst"] == 0
    assert "no spacing reaches the target" in result.stderr


def test_a_large_corrugated_main_is_sized_with_its_own_roughness():
    needed = results("pipe --flow-ls 60 --grade-pct 0.1")["needed_inner_mm"]
    assert results(f"pipe --inner-mm {needed} --grade-pct 0.1")["capacity_ls"] == pytest.approx(1.3 * 60, rel=0.001)


@pytest.mark.parametrize("command", EVERY_TOPIC)
def test_the_working_is_a_table_in_either_language(command):
    assert "Formula" in run(command).stdout
    assert "Fórmula" in run(command, "--language", "es").stdout


def test_an_option_is_named_as_unused_only_if_no_compared_method_reads_it():
    assert "--drainable-porosity" in results(f"{SPACING} --drainable-porosity 0.07")["warnings"][0]
    assert results(f"{SPACING} {IRRIGATION} --method all --cross-slope-pct 3")["warnings"] == []
    assert "--initial-depth-m" in results(f"{SPACING} --method all --initial-depth-m 0.2")["warnings"][0]


def test_warnings_go_to_standard_error_and_name_options():
    result = run(f"{SPACING} --energy-balance --json")
    assert "--energy-balance" in result.stderr
    assert len(json.loads(result.stdout)["warnings"]) == 1


@pytest.mark.parametrize("command", [A1, MAIZE, f"{SPACING} --method all", f"{SEASON} {TARGET}", f"{SECTION} {TARGET}"])
def test_a_plot_is_saved(tmp_path, command):
    run(command, "--plot", tmp_path / "new" / "plot.svg", "--language", "es")
    assert (tmp_path / "new" / "plot.svg").read_text(encoding="utf-8").count("<path") > 20


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{SPACING} --water-table-depth-m 2", r"\(--water-table-depth-m\), is not above the drain"),
        (f"{SPACING} --drain-depth-m 3", r"lies below the barrier at 2.7 m \(--barrier-depth-m\)"),
        (f"{SPACING} --k-m-day 0", "--k-m-day is 0; it must be more than 0"),
        (f"{SPACING} --k-m-day nan", "must be a number"),
        (f"{SPACING} --radius-m 5", "--radius-m is 5;"),
        (f"{SPACING} --method ernst --k-m-day 0.004", "cannot pass 4.05 mm/day"),
        (f"{SPACING} --weather absent.csv", "--weather is absent.csv"),
        (f"{SPACING} --method kirkham", "Choose from"),
        (f"{SPACING} --spacing-m 20", "say what to find"),
        (f"{SPACING} --spacing-m 20 --solve-for head", "--water-table-depth-m has no place"),
        (f"{SPACING} --layer 3,1", "leave out --k-m-day"),
        (f"{SPACING} --method glover-dumm", "--drainable-porosity is missing"),
        (f"{SPACING} --plot plot.docx", r"End the name in \.png"),
        (f"spacing {SOIL} {TARGET}", "--drainage-coefficient-mm-day is missing"),
        (SEASON, "Give either"),
        (f"{SEASON} {TARGET} --days-to-target 30", "next irrigation comes after 21"),
        (f"{A1} --time-s 0,120", "2 times and 8 readings"),
        (f"{A1} --time-s 0;120", "joined by commas"),
        (f"{MAIZE} --crop maze", '--crop is "maze"'),
        (f"{COEFFICIENT} --efficiency 60", "--efficiency is 60"),
        (f"{PIPE} --area-ha 3", "goes together with"),
    ],
)
def test_impossible_input_is_refused_in_terms_of_the_options(command, cause):
    with pytest.raises(InputError, match=cause):
        run(command)


def test_help_and_every_topic_run_without_the_gis_libraries(tmp_path):
    commands = [["--help"], ["calc", "--help"], *(["calc", *command.split()] for command in EVERY_TOPIC)]
    commands.append(["calc", *SPACING.split(), "--plot", str(tmp_path / "plot.png")])
    script = f"""
import sys
from typer.testing import CliRunner
from drainplan.cli.main import app
print([CliRunner().invoke(app, command).exit_code for command in {commands!r}])
print([name for name in ("geopandas", "shapely", "rasterio", "pyproj", "pyogrio", "pykrige") if name in sys.modules])
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == [str([0] * len(commands)), "[]"]
