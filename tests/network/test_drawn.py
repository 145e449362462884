import pytest
import shapely
from shapely import LineString

from drainplan.deliverables.data_files import write_data_files
from drainplan.errors import InputError
from drainplan.network.plan import plan_network
from drainplan.project import load_project
from drainplan.run import design_stages
from drainplan.survey.drawn_layout import read_drawn_layout
from tests.fields import write_field, write_shapes
from tests.network.scenes import SCENES
from tests.network.sites import inputs

CLEAN = {
    "main": [(190, 75), (-5, 75)],
    **{f"north {x}": [(x, 147), (x, 75)] for x in (40, 100, 160)},
    **{f"south {x}": [(x, 3), (x, 75)] for x in (40, 100, 160)},
}


@pytest.fixture(scope="module")
def draw(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawn")
    stages = inputs(folder)

    def network(lines):
        lines = {name: line for name, line in lines.items() if line}
        write_shapes(folder / "plan.geojson", map(LineString, lines.values()), [{"id": name} for name in lines])
        return plan_network(*stages, read_drawn_layout(folder / "plan.geojson", stages[2].crs))

    return network


def geometry(network, digits=3):
    return sorted(pipe.xyz.round(digits).tolist() for pipe in network.pipes)


def mends(network):
    found = [
        (each.key.removeprefix("network.mend_"), each.values["line"])
        for each in network.warnings
        if ".mend_" in each.key
    ]
    return sorted(found)


def test_a_clean_drawing_is_graded_as_drawn(draw):
    network = draw(CLEAN)
    assert (mends(network), network.violations) == ([], ())
    assert network.pipe_m == pytest.approx(195 + 6 * 72)
    assert sum(pipe.role == "lateral" for pipe in network.pipes) == 6


@pytest.mark.parametrize(
    ("slips", "expected"),
    [
        ({"north 40": [(40, 147), (40, 77)]}, [("snapped", "north 40")]),
        ({"north 40": [(40, 147), (40, 72)]}, [("trimmed", "north 40")]),
        ({"south 100": [(100, 3), (100, 78)]}, [("trimmed", "south 100")]),
        ({"north 40": [(40, 74), (40, 147)]}, [("trimmed", "north 40"), ("turned", "north 40")]),
        ({"main": [(1, 75), (190, 75)]}, [("snapped", "main"), ("turned", "main")]),
        ({"main": [(190, 75), (-12, 75)]}, [("trimmed", "main")]),
        ({"north 40": [(40, 147), (40, 3)], "south 40": None}, [("split", "north 40")]),
        ({"copy": [(40, 75), (40, 147)]}, [("double", "copy")]),
        ({"main": [(190, 75), (70, 75)], "lower": [(70, 75), (-5, 75)]}, []),
    ],
)
def test_a_slip_of_the_hand_is_mended_to_the_clean_result_and_named(draw, slips, expected):
    network = draw(CLEAN | slips)
    assert mends(network) == expected
    assert geometry(network) == geometry(draw(CLEAN))


def test_a_header_across_the_top_of_a_main_drains_from_both_ends(draw):
    lines = {"main": [(20, 75), (-5, 75)], "header": [(20, 10), (20, 140)]}
    network = draw(lines | {f"l{y}": [(195, y), (20, y)] for y in (10, 50, 100, 140)})
    assert mends(network) == [("split", "header")]
    assert not network.violations


def test_loops_and_loose_lines_are_all_named(draw):
    with pytest.raises(InputError) as refusal:
        draw(CLEAN | {"island": [(60, 100), (80, 120)], "bridge": [(100, 120), (160, 120)]})
    assert "(island) reaches no outlet" in str(refusal.value)
    assert "(bridge) closes a loop with north 100" in str(refusal.value)


def test_a_line_that_crosses_another_or_leaves_the_field_is_a_listed_breach(draw):
    network = draw(CLEAN | {"north 40": [(120, 140), (40, 75)], "south 160": [(160, -30), (160, 75)]})
    assert {violation.rule for violation in network.violations} == {"crossing", "boundary"}


def test_a_layout_of_polygons_is_refused(tmp_path):
    write_shapes(tmp_path / "plan.geojson", [shapely.box(0, 0, 9, 9)])
    with pytest.raises(InputError, match=r"plan\.geojson"):
        read_drawn_layout(tmp_path / "plan.geojson", None)


@pytest.mark.parametrize("name", ["herringbone", "high_ditch", "singular", "two_parts", "fork"])
def test_our_own_output_comes_back_unchanged(tmp_path, name):
    network = SCENES[name].get("network", {"lateral_bearing_deg": 0})
    project = load_project(write_field(tmp_path / "field", **SCENES[name] | {"well_step_m": 75, "network": network}))
    first = design_stages(project)
    (tmp_path / "out").mkdir()
    write_data_files(first, tmp_path / "out")
    again = design_stages(project, tmp_path / "out" / "design.gpkg").network
    assert (mends(again), again.violations) == ([], ())
    assert [(pipe.id, pipe.inner_mm) for pipe in again.pipes] == [(p.id, p.inner_mm) for p in first.network.pipes]
    assert geometry(again, 2) == geometry(first.network, 2)
