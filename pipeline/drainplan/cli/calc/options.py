"""The options of the drainage topics. Each is named as its key in the project file, and checked by the same rules."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from drainplan.cli.calc.answer import number
from drainplan.errors import InputError

if TYPE_CHECKING:
    from drainplan.project import Project

_TABLES = ("criteria", "soil", "crop", "climate", "irrigation")
_SPELLED_OTHERWISE = {"crop.name": "--crop", "crop.table": "--crop-table", "simulation.weather": "--weather"}

K = Annotated[float | None, number("Conductivity; above the interface if --k-below-m-day is given.", above=0)]
KBelow = Annotated[float | None, number("Conductivity below the interface.", least=1e-5, most=1000)]
Interface = Annotated[float | None, number("Depth where --k-below-m-day begins. Default: the drain depth.", above=0)]
Layers = Annotated[
    list[str] | None,
    typer.Option("--layer", help="BOTTOM_M,K[,ANISOTROPY], once a layer, top first. The last ends on the barrier."),
]
Anisotropy = Annotated[float | None, number("Horizontal over vertical conductivity. Default: 1.")]
Barrier = Annotated[float | None, number("Depth of the impermeable layer below the ground.")]
DrainDepth = Annotated[float, number("To the pipe's axis, or to the water in a ditch.")]
Target = Annotated[float | None, number("Depth of the water table midway between the drains.")]
Coefficient = Annotated[float | None, number("Steady recharge, or the measured discharge.")]
Radius = Annotated[float | None, number("Of the pipe. Default: 0.05.")]
Backfill = Annotated[float | None, number("Width of permeable backfill around the pipe.")]
Entrance = Annotated[float | None, number("Head lost in entering the drain.")]
DitchBottom = Annotated[float | None, number("Any ditch option makes the drains open ditches. Default: 0.5.")]
DitchSlope = Annotated[float | None, number("Horizontal to one vertical. Default: 1.5.")]
DitchWater = Annotated[float | None, number("Depth of water in the ditch. Default: 0.2.")]
DepthForm = Annotated[Literal["series", "table"] | None, typer.Option(help="Form of d. Default: series.")]
CrossSlope = Annotated[float | None, number("Slope of the land across the drains (extended equation).")]
Energy = Annotated[bool, typer.Option("--energy-balance", help="Use the energy balance (extended equation).")]
Porosity = Annotated[float | None, number("As a fraction, such as 0.07.")]
Days = Annotated[float | None, number("Days after a peak in which the target must be reached. Default: 3.")]
FallingForm = Annotated[
    Literal["series", "one_term", "one_term_flat"] | None, typer.Option(help="Of Glover-Dumm. Default: series.")
]
Recharge = Annotated[float | None, number("What one irrigation adds to the groundwater.")]
Interval = Annotated[float | None, number("Days between irrigations.")]
FlowDepth = Annotated[float | None, number("Fix Glover-Dumm's mean depth of flow, as a hand calculation may.", above=0)]
Spacing = Annotated[float | None, number("Spacing of drains that exist.", least=0.5, most=2000)]
CropName = Annotated[str | None, typer.Option("--crop", help="A crop of the crop table, such as maize.")]


def as_options(text: str, given: Mapping[str, Any]) -> str:
    """Reword `criteria.drain_depth_m` as `--drain-depth-m`."""

    def option(key: re.Match[str]) -> str:
        return _SPELLED_OTHERWISE.get(key[0], "--" + key[1].replace("_", "-"))

    text = re.sub(rf"\b(?:{'|'.join(_TABLES)}|simulation)\.([a-z][a-z0-9_]+)", option, text)
    return re.sub(r"(?<![\w\"])([a-z]+(?:_[a-z0-9]+)+)\b", lambda key: option(key) if key[0] in given else key[0], text)


@contextmanager
def errors_as_options(given: Mapping[str, Any]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(as_options(str(error), given)) from None


def project_from(given: Mapping[str, Any], **others: Mapping[str, Any]) -> "Project":
    """A project that holds each given option in the table that has a key of its name."""
    from pydantic import ValidationError

    from drainplan.project import Project

    tables = {}
    for name in _TABLES:
        keys = type(getattr(Project(), name)).model_fields
        tables[name] = {key: value for key, value in given.items() if key in keys and value is not None}
    try:
        return Project.model_validate(tables | dict(others))
    except ValidationError as error:
        fault = error.errors()[0]
        rule = fault["msg"].removeprefix("Value error, ").replace("Input should", "it must")
        if len(fault["loc"]) > 1:
            rule = f"{fault['loc'][0]}.{fault['loc'][1]} is {str(fault['input']).removesuffix('.0')}; {rule}"
        raise InputError(as_options(f"{rule}.", given)) from None
