"""Reading what a publisher's page says: the files it lists, and its form's hidden token."""

import json
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Any
from urllib.parse import unquote


class _Tags(HTMLParser):
    def __init__(self, page: bytes) -> None:
        super().__init__()
        self.found: list[tuple[str, dict[str, str]]] = []
        self.feed(_text(page))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found.append((tag, {name: value or "" for name, value in attrs}))


def _text(page: bytes) -> str:
    try:
        return page.decode("utf-8-sig")
    except UnicodeDecodeError:
        return page.decode("cp932", "replace")


def form_token(page: bytes) -> str | None:
    """The value that shows a posted form to come from this page."""
    named = (tag for _, tag in _Tags(page).found if tag.get("name") == "_csrf")
    return next((tag.get("value") or tag.get("content") for tag in named), None)


def links(page: bytes, pattern: str) -> list[str]:
    """The links of a web page or a JSON list whose file names fit, the earliest published first."""
    try:
        found = list(_paths(json.loads(_text(page))))
    except (ValueError, RecursionError):
        found = [own.get("href", "").strip() for tag, own in _Tags(page).found if tag == "a"]
    names = {link: unquote(re.split("[?#]", link)[0]).split("/")[-1] for link in found}
    fitting = [link for link, name in names.items() if re.fullmatch(pattern, name)]
    return sorted(fitting, key=lambda link: re.findall(r"\d{8}", names[link]))


def _paths(value: Any) -> Iterator[str]:
    if isinstance(value, dict) and isinstance(path := value.get("path"), str):
        name = str(value.get("filename", ""))
        yield path if path.endswith(name) else f"{path.rstrip('/')}/{name}"
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _paths(each)
