"""Named parcels of one boundary layer, each a field of its own."""

import difflib

import numpy as np

from drainplan.errors import InputError
from drainplan.project import Project
from drainplan.raster import BoolArray
from drainplan.survey.faults import Faults, listed
from drainplan.survey.positions import read_placed
from drainplan.survey.tables import Column, Table

EVERY_PARCEL = "*"
_NAME_COLUMNS = (  # in order of preference
    Column("parcel", "text", ("parcela", "lote", "predio", "field", "campo"), required=False),
    Column("name", "text", ("nombre",), required=False),
    Column("id", "text", ("clave", "codigo"), required=False),
)


def parcel_names(project: Project) -> list[str]:
    """Each name once, in the layer's order. Polygons that share a name are one parcel."""
    return list(dict.fromkeys(_names(project, read_parcel_layer(project, named=True))))


def read_parcel_layer(project: Project, *, named: bool = False) -> Table:
    survey, source = project.survey, project.survey.boundary
    if source is None:
        raise InputError(f"{project.path.name} names no boundary layer. Set boundary in [survey].")
    if survey.parcel_column:
        source = source.model_copy(update={"columns": source.columns | {"parcel": survey.parcel_column}})
    columns = _NAME_COLUMNS if named or survey.parcel is not None or survey.parcel_column else ()
    return read_placed(project.locate(source), columns, source, ("LineString", "Polygon"))


def parcel_rows(project: Project, table: Table) -> BoolArray:
    if project.survey.parcel == EVERY_PARCEL:
        raise InputError('parcel = "*" stands for every parcel. Use `drainplan campaign`, or name one parcel.')
    wanted, names = " ".join(str(project.survey.parcel).split()), _names(project, table)
    rows = np.array([name == wanted for name in names]) if wanted in names else np.char.lower(names) == wanted.lower()
    if not rows.any():
        near = difflib.get_close_matches(wanted, names, n=1)
        hint = f'Did you mean "{near[0]}"?' if near else f"It has: {listed(dict.fromkeys(names))}."
        raise InputError(f'{table.name} has no parcel "{wanted}". {hint}')
    return np.asarray(rows)


def _names(project: Project, table: Table) -> list[str]:
    column = next((column.name for column in _NAME_COLUMNS if table.has(column.name)), None)
    if column is None:
        raise InputError(
            f"{table.name} has no column of parcel names. Its columns are: {listed(table.headers) or 'none'}.\n"
            "Set parcel_column in [survey]."
        )
    faults = Faults()
    for row in np.flatnonzero(table[column] == "") if project.survey.parcel in (None, EVERY_PARCEL) else ():
        faults.add(f"{table.place(row)}: the parcel has no name in {table.matches[column].header}.", "name")
    faults.raise_any()
    return list(table[column])
