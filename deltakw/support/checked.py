"""Reading TOML that people write, against a dataclass that describes each key once."""

import math
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, field, fields
from pathlib import Path
from typing import Any, get_args, get_origin

from deltakw.support.errors import UsageError, suggest
from deltakw.support.messages import Message


def option(
    description: str,
    default: Any = MISSING,
    between: tuple[float, float] | None = None,
    choices: Iterable[Any] = (),
) -> Any:
    """A dataclass field with its description and the values it may take."""
    metadata = {"description": description, "between": between, "choices": tuple(choices)}
    return field(default=default, metadata=metadata)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise UsageError(Message("toml-not-utf8", path=path)) from None
    except tomllib.TOMLDecodeError as error:
        line = "".join(re.findall(r"at line (\d+)", str(error))) or "end"
        raise UsageError(Message("toml-invalid", path=path, detail=error, line=line)) from None


def checked_values(
    model: type, values: Mapping[str, Any], place: str, other_keys: Iterable[str] = ()
) -> dict[str, Any]:
    """`values` as the fields of `model` take them; `other_keys` are allowed and passed over."""
    known, others = {each.name: each for each in fields(model) if each.metadata}, list(other_keys)
    result = {}
    for key, value in values.items():
        if key in others:
            continue
        if key not in known:
            hint = suggest(key, [*known, *others])
            raise UsageError(Message("toml-unknown", place=place, name=repr(key), hint=hint))
        result[key] = _checked(
            value, known[key].type, known[key].metadata, Message("error-at", place=place, cause=key)
        )
    return result


def _checked(value: Any, kind: Any, limits: Mapping[str, Any], place: str) -> Any:
    said = {"place": place, "value": repr(value)}
    if get_origin(kind) is tuple:
        if not isinstance(value, list):
            raise UsageError(Message("toml-list", **said))
        return tuple(_checked(item, get_args(kind)[0], limits, place) for item in value)
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        raise UsageError(Message(f"toml-{kind.__name__}", **said))
    if limits["between"] and not limits["between"][0] <= value <= limits["between"][1]:
        low, high = limits["between"]
        raise UsageError(Message("toml-between", low=f"{low:g}", high=f"{high:g}", **said))
    if limits["choices"] and value not in limits["choices"]:
        raise UsageError(
            Message("toml-choice", hint=suggest(str(value), map(str, limits["choices"])), **said)
        )
    return value
