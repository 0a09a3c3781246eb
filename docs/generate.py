"""Write the parts of the docs that come from the code: `make docs`. A test holds them current."""

import re
from dataclasses import MISSING, fields
from datetime import date
from pathlib import Path

from deltakw.fetch.addresses import Address
from deltakw.grid.reference import AREAS
from deltakw.rules import Parameters, load_rules
from deltakw.store.settings import Settings
from deltakw.support.dictionary import described_tables

DOCS = Path(__file__).parent


def _table(header: str, rows: list[list[str]]) -> str:
    lines = [header.split(", "), ["---"] * len(header.split(", ")), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


def _toml(value: object) -> str:
    if isinstance(value, date):
        return f"`{value}`"
    text = str(list(value)) if isinstance(value, tuple) else repr(value).removesuffix(".0")
    return "`" + text.replace("'", '"').replace("True", "true").replace("False", "false") + "`"


def dictionary() -> str:
    tables = [table for _, table in sorted(described_tables().items()) if table.published]
    index = ", ".join(f"[`{table.name}`](#{table.name})" for table in tables)
    sections = [
        f"## {table.name}\n\n`{table.schema}.{table.name}`. {table.description}\n\n"
        + _table("column, meaning", [[f"`{each.name}`", each.description] for each in table.fields])
        for table in tables
    ]
    return "\n\n".join([index, *sections])


def parameters() -> str:
    original = load_rules("original")
    values, origins = original.at(date.min, "tokyo"), original.origins(date.min, "tokyo")
    rows = [
        [
            f"`{f.name}`",
            _toml(getattr(values, f.name)),
            origins[f.name].basis,
            f.metadata["description"],
        ]
        for f in fields(Parameters)
    ]
    return _table("key, in `original`, basis, meaning", rows)


def _areas(areas: frozenset[str]) -> str:
    market = [area for area in AREAS if area != "okinawa"]
    named, others = ([a.title() for a in market if (a in areas) == own] for own in (True, False))
    if len(others) < len(named):
        return f"all but {', '.join(others)}" if others else "all"
    return ", ".join(named)


def changes() -> str:
    rows = [
        [str(each.start), _areas(each.areas), each.summary, each.basis, sets]
        for each in load_rules("in-force").changes
        if each.start != date.min
        for sets in [", ".join(f"`{name}`" for name in each.values)]
    ]
    return _table("delivery from, areas, change, basis, sets", rows)


def settings() -> str:
    described = [each for each in fields(Settings) if each.metadata]
    rows = [[f"`{f.name}`", _toml(f.default), f.metadata["description"]] for f in described]
    return _table("key, default, meaning", rows)


def addresses() -> str:
    rows = [
        [f"`{f.name}`", "" if f.default is MISSING else _toml(f.default), f.metadata["description"]]
        for f in fields(Address)
        if f.metadata
    ]
    return _table("key, default, meaning", rows)


def generated(text: str) -> str:
    """`text` with what stands between `<!-- generated: NAME -->` and `<!-- end -->` made anew."""
    makers = {
        each.__name__: each for each in (addresses, dictionary, parameters, changes, settings)
    }
    return re.sub(
        r"(<!-- generated: (\w+) -->).*?(<!-- end -->)",
        lambda found: f"{found[1]}\n{makers[found[2]]()}\n{found[3]}",
        text,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        if (text := generated(page.read_text(encoding="utf-8"))) != page.read_text(
            encoding="utf-8"
        ):
            page.write_text(text, encoding="utf-8")
