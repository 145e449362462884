"""An input file: its name alone, or a table that also says how to read it."""

from typing import Any

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from drainplan.settings.table import Table


class Source(Table):
    file: str = Field(min_length=1)
    sheet: str | None = None
    layer: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)  # our name -> the file's header

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> Any:
        return self.file if self.model_fields_set == {"file"} else dump(self)
