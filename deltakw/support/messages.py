"""What the product says, as data: a key and its values, worded from a language's catalogue.

The catalogues are the Fluent files in `deltakw/languages/`. A key's first word names its file.
There, `FORMAT($mw, as: ",.1f")` formats a number as Python does, and `NAME($area)` gives the
entry `name-tokyo` for the value `tokyo`, or the value itself if there is none; `in: "stage"` looks
in another file. A list is joined with the language's comma.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "ja")
CATALOGUES = Path(__file__).parents[1] / "languages"
_COMMAS = {"en": ", ", "ja": "、"}
_JOINED = "joined"


class Message(str):
    """It is also its own English text, which is what columns such as `note` store."""

    key: str
    values: dict[str, Any]

    def __new__(cls, key: str, /, **values: Any) -> "Message":
        plain = {name: _plain(value) for name, value in values.items()}
        message = super().__new__(cls, ENGLISH.word(key, plain))
        message.key, message.values = key, plain
        return message

    def __str__(self) -> str:
        """Itself, so that it comes whole through `str(error)` and through a logger."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Message, self.key, **self.values), ()


def joined(parts: Iterable[str | None], separator: str = "; ") -> Message | None:
    """Several messages as one note, each still itself; None if there are none."""
    own = [each for each in parts if each]
    return Message(_JOINED, parts=own, separator=separator) if own else None


def _plain(value: Any) -> Any:
    """A value as JSON can keep it. Dates and all else become text."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


class Wording:
    """Puts messages into one language. `stored` has the data behind English texts, as JSON."""

    def __init__(self, language: str, stored: Mapping[str, str] | None = None) -> None:
        self.language, self._stored = language, stored or {}

    def __call__(self, key: str, /, **values: Any) -> str:
        return self.word(key, {name: _plain(value) for name, value in values.items()})

    def say(self, text: str) -> str:
        """A message, or a stored note. Text that is neither stays as it is."""
        if self.language == "en":
            return text
        if isinstance(text, Message):
            return self.word(text.key, text.values)
        if text in self._stored:
            with suppress(LookupError):  # a key that a later version has dropped
                return self.say(json.loads(self._stored[text], object_hook=_from_json))
        # A note is messages end to end. The longest known one at its start is taken first.
        for gap in reversed(gaps := list(re.finditer("; |\n", text))):
            if text[: gap.start()] in self._stored or gap is gaps[0]:
                return self.say(text[: gap.start()]) + gap[0] + self.say(text[gap.end() :])
        return text

    def described(self, english: str, *keys: str) -> str:
        """A description that the code holds in English, by the first of `keys` that there is."""
        known = (k for k in keys if _bundle(self.language, k.split("-")[0]).has_message(k))
        return self.word(key, {"english": english}) if (key := next(known, None)) else english

    def name(self, word: str, file: str = "name") -> str:
        """What this language calls an area, a product, a status and the like."""
        known = _bundle(self.language, file).has_message(key := f"{file}-{word.replace(' ', '_')}")
        return self.word(key, {}) if known else word

    def word(self, key: str, values: Mapping[str, Any]) -> str:
        if key == _JOINED:
            return str(values["separator"].join(map(self.say, values["parts"])))
        bundle = _bundle(self.language, key.split("-")[0])
        given = {name: self._value(value) for name, value in values.items()}
        text, errors = bundle.format_pattern(bundle.get_message(key).value, given)
        if errors:
            raise LookupError(f"{self.language} {key}: {errors}")
        return str(text)

    def _value(self, value: Any) -> Any:
        if isinstance(value, list):
            return _COMMAS[self.language].join(str(self._value(each)) for each in value)
        return self.say(value) if isinstance(value, str) else value


ENGLISH = Wording("en")


@cache
def _bundle(language: str, file: str) -> Any:
    from fluent.runtime import FluentBundle, FluentResource

    def names(text: object, **options: str) -> str:
        comma, name = _COMMAS[language], Wording(language).name
        return comma.join(name(each, options.get("in", "name")) for each in str(text).split(comma))

    functions: Any = {
        "FORMAT": lambda number, **options: format(number, options["as"]),
        "NAME": names,
    }
    bundle = FluentBundle([language], functions, use_isolating=False)
    bundle.add_resource(FluentResource((CATALOGUES / language / f"{file}.ftl").read_text("utf-8")))
    return bundle


def message_rows(value: Any) -> list[dict[str, str]]:
    """Rows of `marts.messages` for every message in some rows, documents or lists."""
    found = {each[:]: each for each in _within(value) if each.key != _JOINED}
    return [
        {"text": text, "data": json.dumps(_to_json(each), ensure_ascii=False)}
        for text, each in found.items()
    ]


def recall(text: str, stored: Mapping[str, str]) -> str:
    """The message behind a stored text, and those behind its values; else the text itself."""
    with suppress(LookupError):
        message = json.loads(stored[text], object_hook=_from_json)
        texts = {n: v for n, v in message.values.items() if type(v) is str and v != text}
        return Message(message.key, **message.values | {n: recall(texts[n], stored) for n in texts})
    return text


def _within(value: Any) -> Iterator[Message]:
    if isinstance(value, Message):
        yield value
        yield from _within(value.values["parts"]) if value.key == _JOINED else ()
    elif isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            if isinstance(each, Message | dict | list | tuple):
                yield from _within(each)


def _to_json(value: Any) -> Any:
    if isinstance(value, Message):
        return {"key": value.key, "values": [[n, _to_json(v)] for n, v in value.values.items()]}
    return list(map(_to_json, value)) if isinstance(value, list) else value


def _from_json(data: dict[str, Any]) -> Message:
    return Message(data["key"], **dict(data["values"]))
