"""An input file: its name alone, or a table that also says how to read it."""

import codecs
from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from drainplan.settings.table import Table


class Source(Table):
    file: str = Field(min_length=1)
    sheet: str | None = None
    layer: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)  # our name, in any unit -> the file's header
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    crs: str | None = None  # of this file's coordinates, in place of what the file itself says
    height_unit: Literal["m", "cm", "mm", "ft", "us_ft"] | None = None  # of a raster's values or a layer's Z

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    @field_validator("file")
    @classmethod
    def _local(cls, file: str) -> str:
        if "://" in file or file.replace("\\", "/").lower().startswith("/vsi"):
            raise ValueError(f"{file} is an address, and only files are read. Download it and give the file's name")
        if any(character < " " for character in file):
            raise ValueError(f"the name {file!r} holds a control character. Write the path with / between folders")
        return file

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(codecs.lookup(encoding or "utf-8").name)
        except (LookupError, ValueError):
            raise ValueError(f'"{encoding}" is not an encoding. Usual ones are "utf-8" and "cp1252"') from None
        return encoding

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> Any:
        if self.model_fields_set == {"file"}:
            return self.file
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}
