"""An explanation as text."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import reduce

from deltakw.analysis.explain import Document, deciding_samples
from deltakw.grid.reference import PRODUCTS
from deltakw.sizing.influence import exclude_arguments, split_warnings
from deltakw.sizing.window import Window
from deltakw.support import terminal
from deltakw.support.messages import Message, Wording

_FILES_SHOWN = 8


def as_lines(document: Document, wording: Wording) -> Iterator[str]:
    figure = document["figure"]
    if figure["synthetic"]:
        yield wording("explain-synthetic")
    when = figure.get("delivery_date") or Message("explain-of-table", **figure)
    japanese = PRODUCTS[figure["product"]].name_ja
    yield wording("explain-heading", japanese=japanese, when=when, **figure)
    at = figure.get("published_at", "")[:16]
    yield wording("explain-revision" if at else "explain-standing", at=at, **figure)
    left_out = [each for kind in document["left_out"].values() for each in kind]
    sections: dict[str, Iterable[str]] = {
        "formula": document["formula"],
        "note": [figure["note"]] if figure["note"] and figure["requirement_mw"] is not None else [],
        "warnings": list(_warnings(figure["warning"], wording)),
        "samples": _samples(document),
        "unit": _unit(document["largest_unit"]),
        "left-out": list(map(_left_out, left_out)) or [Message("explain-none")],
        "files": _files(document["files"]),
        "rule": _rule(document["rule"]),
        "change": _change(document.get("previous_revision")),
    }
    for title, lines in sections.items():
        if shown := [f"  {wording.say(line)}" for line in lines]:
            yield from ("", wording(f"explain-title-{title}"), *shown)


def _samples(document: Document) -> Iterator[str]:
    yield Message("explain-sample", sample=document["sample"])
    if document["figure"]["product"] == "tertiary2":
        yield Message("explain-fit-only")
    samples = deciding_samples(document)
    if samples is None:
        return
    edges = [map(date.fromisoformat, (each["start"], each["end"])) for each in samples["windows"]]
    spans = [str(Window(*each)) for each in edges]
    windows = reduce(lambda first, last: Message("explain-and", first=first, second=last), spans)
    if step := samples.get("resolution_s"):
        windows = Message("explain-at-step", windows=windows, step=step)
    yield Message("explain-window", windows=windows, slots=samples["slots"])
    if bands := samples.get("bands_used"):
        yield Message("explain-bands", band=samples["band"], low=bands[0], high=bands[1])
    count = samples.get("sample_count", 0)
    yield Message("explain-count", count=count, coverage=samples["coverage"])
    for cell in (samples, samples.get("cap", {})):
        for name, each in cell.get("percentiles", {}).items():
            term = {"term": Message(f"explain-term-{name}"), "level": str(each["level"])}
            rank = Message("explain-rank", rank=each["rank"], count=cell["sample_count"], **term)
            yield rank if cell is samples else Message("explain-cap", rank=rank)
            for near in reversed(each["neighbours"]):
                line = f"  {near['rank']:>9,}  {near['time']}  {near['value_mw']:>11,.3f} MW"
                sets_it = near["rank"] == each["rank"]
                yield Message("explain-sets-it", line=line) if sets_it else line


def _unit(unit: Document | None) -> Iterator[str]:
    if unit and unit["unit"]:
        yield Message("explain-unit" if unit["unit_area"] else "explain-unit-somewhere", **unit)
        share, year = unit["area_capacity_mw"] / unit["pool_capacity_mw"], unit["fiscal_year"]
        key = "explain-share" if year else "explain-share-built-in"
        month = unit.get("capacity_month")
        yield Message(key + "-month" * bool(month), share=share, year=str(year), month=month)


def _left_out(each: Document) -> str:
    if "count" in each:
        return Message("explain-impossible", **each)
    reason = each["reason"] or Message("explain-no-reason")
    return Message("explain-excluded", start=each["start"], end=each["end"], reason=reason)


def _files(files: list[Document]) -> Iterator[str]:
    for file in files[:_FILES_SHOWN]:
        yield f"{file['sha256'][:12]}  {file['feed']:<16} {file['file_name']}"
    if len(files) > _FILES_SHOWN:
        yield Message("explain-more-files", count=len(files) - _FILES_SHOWN)


def _rule(rule: Document) -> Iterator[str]:
    for change in rule["changes"]:
        said = Message("explain-change", **change)
        yield Message("explain-since", day=change["from"], change=said) if change["from"] else said
        if change["from"] or change["basis"] == "user":
            yield "  " + ", ".join(f"{key} = {rule['parameters'][key]}" for key in change["sets"])


def _change(previous: Document | None) -> Iterator[str]:
    if not previous:
        return
    at = previous["published_at"][:16]
    yield Message("explain-against", revision=previous["revision"], at=at)
    for part in ("figure", "parameters", "samples", "largest_unit"):
        for name, change in previous[part].items():
            before, after = str(change["from"]), str(change["to"])
            yield Message("explain-differs", name=name, before=before, after=after)
    for part in ("files_added", "files_removed"):
        yield from (Message(f"explain-{part}", line=line) for line in _files(previous[part]))
    for part in ("newly_left_out", "no_longer_left_out"):
        yield from (Message(f"explain-{part}", line=_left_out(each)) for each in previous[part])


def _warnings(column: str | None, wording: Wording) -> Iterator[str]:
    for warning in map(wording.say, split_warnings(column)):
        yield from warning.splitlines()
        if arguments := exclude_arguments(warning):
            yield from wording("exclude-or-run", command=terminal.command(*arguments)).splitlines()
