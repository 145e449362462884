"""What is wrong in a project file, in its writer's terms: the line, the key, the value and the mend."""

import difflib
import json
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel, ValidationError

Keys = tuple[str | int, ...]
_RULES = {
    "float": "must be a number, with a decimal point and no unit",
    "int": "must be a whole number",
    "finite": "must be a finite number",
    "string": "must be text in quotation marks",
    "bool": "must be true or false",
    "model": "must be a table of keys",
    "dict": "must be a table of keys",
    "list": "must be a list in square brackets",
    "tuple": "must be a list in square brackets",
}


def explain(error: ValidationError, schema: type[BaseModel], given: Mapping[str, Any]) -> list[tuple[Keys, str]]:
    """One sentence for each key at fault."""
    faults: dict[Keys, str] = {}
    for detail in error.errors():
        keys, kind = _given_keys(detail["loc"], given), detail["type"]
        name = _name(keys)
        if kind == "extra_forbidden":
            text = _unknown(keys, schema)
        elif kind == "missing" and isinstance(detail["loc"][-1], str):
            text = f"{name} lacks {detail['loc'][-1]}."
            keys = (*keys, detail["loc"][-1])
        elif kind in ("value_error", "assertion_error"):
            text = f"{name + ': ' if name else ''}{detail['msg'].partition(', ')[2].rstrip('.')}."
        else:
            text = f"{name} is {_shown(detail['input'])}, but {_rule(kind, detail['msg'], detail.get('ctx', {}))}."
        faults.setdefault(keys, text)
    return list(faults.items())


def switches_for_numbers(given: object, parsed: object, keys: Keys = ()) -> Iterator[tuple[Keys, str]]:
    """Pydantic would take `true` for 1."""
    if isinstance(given, bool) and not isinstance(parsed, bool | None):
        yield keys, f"{_name(keys)} is {_shown(given)}, but must be a number."
    elif isinstance(given, dict) and isinstance(parsed, BaseModel):
        for key, value in given.items():
            yield from switches_for_numbers(value, getattr(parsed, key, None), (*keys, key))
    elif isinstance(given, list) and isinstance(parsed, list | tuple):
        for index, (value, member) in enumerate(zip(given, parsed, strict=False)):
            yield from switches_for_numbers(value, member, (*keys, index))


def _given_keys(location: Keys, given: Any) -> Keys:
    """A location without the names that pydantic adds for the members of a union."""
    keys = []
    for key in location:
        if (isinstance(given, dict) and key in given) or (isinstance(given, list) and key in range(len(given))):
            keys.append(key)
            given = given[key]  # type: ignore[index]
    return tuple(keys)


def _name(keys: Keys) -> str:
    return "".join(f".{key}" if isinstance(key, str) else f" (entry {key + 1})" for key in keys).lstrip(".")


def _shown(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)[:60]


def _rule(kind: str, message: str, context: Mapping[str, Any]) -> str:
    if context.get("class_name") == "Source":
        return 'must be a file name in quotation marks, or { file = "…" }'
    if kind == "missing":
        return "has too few values"
    if kind == "string_too_short":
        return "must not be empty"
    if kind.endswith(("_type", "_parsing", "_from_float", "_number")) and kind.split("_")[0] in _RULES:
        return _RULES[kind.split("_")[0]]
    rule = "must " + message.partition("should ")[2] if "should " in message else f"is not valid ({message})"
    return (
        rule.replace("greater than or equal to", "at least")
        .replace("less than or equal to", "at most")
        .replace("'", '"')
    )


def _unknown(keys: Keys, schema: type[BaseModel]) -> str:
    *table, key = (part for part in keys if isinstance(part, str))
    known = list(_key_paths(schema))
    beside = [path[-1] for path in known if list(path[:-1]) == table]
    start = f"{key} is not a key of [{'.'.join(table)}]." if table else f"{key} is not a known key or table."
    homes = sorted((path[:-1] for path in known if path[-1] == key), key=len)
    if homes and len(homes[0]) < 2:
        return f"{start} It belongs {f'in [{homes[0][0]}]' if homes[0] else 'at the top, before any table'}."
    if near := difflib.get_close_matches(key.lower(), beside, n=1):
        return f"{start} Did you mean {near[0]}?"
    tables = {path[1]: path[0] for path in known if len(path) == 2}
    if near := difflib.get_close_matches(key.lower(), tables, n=1, cutoff=0.8):
        return f"{start} Did you mean {near[0]} in [{tables[near[0]]}]?"
    return f"{start} Known here: {', '.join(beside)}."


def _key_paths(annotation: Any, above: Sequence[str] = ()) -> Iterator[tuple[str, ...]]:
    if typing.get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield (*above, field.alias or name)
            yield from _key_paths(field.annotation, (*above, field.alias or name))
    for member in typing.get_args(annotation):
        yield from _key_paths(member, above)
