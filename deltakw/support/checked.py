"""Reading TOML that people write, against a dataclass that describes each key once."""

import math
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, field, fields
from pathlib import Path
from typing import Any, get_origin

from deltakw.support.errors import UsageError, suggest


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
        raise UsageError(f"{path}: not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: not valid TOML: {error}") from None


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
            raise UsageError(f"{place}: unknown key {key!r}. {suggest(key, [*known, *others])}")
        result[key] = _checked(value, known[key].type, known[key].metadata, f"{place}: {key}")
    return result


def _checked(value: Any, kind: Any, limits: Mapping[str, Any], place: str) -> Any:
    if get_origin(kind) is tuple:
        if not isinstance(value, list):
            raise UsageError(f'{place} must be a list such as ["a", "b"], not {value!r}')
        return tuple(_checked(item, str, limits, place) for item in value)
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        raise UsageError(f"{place} must be {wanted[kind]}, not {value!r}")
    if limits["between"] and not limits["between"][0] <= value <= limits["between"][1]:
        low, high = limits["between"]
        raise UsageError(f"{place} must be between {low:g} and {high:g}, not {value!r}")
    if limits["choices"] and value not in limits["choices"]:
        hint = suggest(str(value), map(str, limits["choices"]))
        raise UsageError(f"{place} cannot be {value!r}. {hint}")
    return value
