"""An explanation as text."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from deltakw.analysis.explain import Document, deciding_samples
from deltakw.grid.reference import PRODUCTS

_FILES_SHOWN = 8
_TERMS = {
    "full": "Full level",
    "base": "Base level",
    "ahead_full": "Ahead error, full level",
    "ahead_base": "Ahead error, base level",
    "gc_full": "Gate-closure error, full level",
    "gc_base": "Gate-closure error, base level",
}


def as_lines(document: Document) -> Iterator[str]:
    figure = document["figure"]
    if figure["synthetic"]:
        yield "SYNTHETIC DATA"
    when = (
        figure.get("delivery_date") or f"table from {figure['valid_from']}, band {figure['band']},"
    )
    product = f"{figure['product']} ({PRODUCTS[figure['product']].name_ja})"
    yield f"{figure['area']} {product} {when} block {figure['block']} ({figure['hours']})"
    revision = (
        f", revision {figure['revision']} of {figure['published_at'][:16]}"
        if "revision" in figure
        else ""
    )
    yield f"rules {figure['rules']}{revision}; status {figure['status']}"
    sections = {
        "Formula": document["formula"],
        "Note": [figure["note"]] if figure["note"] and figure["requirement_mw"] is not None else [],
        "Warnings": (figure["warning"] or "").splitlines(),
        "Samples": _samples(document),
        "Largest unit": _unit(document["largest_unit"]),
        "Left out": list(_left_out(document["left_out"])) or ["nothing"],
        "Files": _files(document["files"]),
        "Rule": _rule(document["rule"]),
        "Change": _change(document),
    }
    for title, lines in sections.items():
        if shown := list(lines):
            yield from ("", title, *(f"  {line}" for line in shown))


def _samples(document: Document) -> Iterator[str]:
    yield f"sample: {document['sample']}"
    samples = deciding_samples(document)
    if samples is None:
        return
    windows = [
        f"{w['start']} to {date.fromisoformat(w['end']) - timedelta(days=1)}"
        for w in samples["windows"]
    ]
    step = f", at {samples['resolution_s']} s" if samples.get("resolution_s") else ""
    yield f"window: {' and '.join(windows)}{step}; slots {', '.join(map(str, samples['slots']))}"
    if "bands_used" in samples:
        yield "band {}, sampled from bands {} to {}".format(samples["band"], *samples["bands_used"])
    yield f"{samples.get('sample_count', 0):,} samples; coverage {samples['coverage']:.1%}"
    for label, cell in (("", samples), ("3-hour block's cap. ", samples.get("cap", {}))):
        for name, each in cell.get("percentiles", {}).items():
            rank = f"rank {each['rank']:,} of {cell['sample_count']:,}"
            yield f"{label}{_TERMS[name]} ({each['level']}): {rank}"
            for near in reversed(each["neighbours"]):
                mark = "  <- sets it" if near["rank"] == each["rank"] else ""
                yield f"  {near['rank']:>9,}  {near['time']}  {near['value_mw']:>11,.3f} MW{mark}"


def _unit(unit: Document | None) -> Iterator[str]:
    if unit and unit["unit"]:
        year = f"FY{unit['fiscal_year']}" if unit["fiscal_year"] else "built-in"
        yield "{unit} in {unit_area}, {unit_mw:,g} MW, of the {pool} pool".format(**unit)
        share = unit["area_capacity_mw"] / unit["pool_capacity_mw"]
        yield f"the area's share is {share:.2%} ({year} capacities)"


def _left_out(left_out: Document) -> Iterator[str]:
    for each in (*left_out["impossible_values"], *left_out["exclusions"]):
        yield _left_out_line(each)


def _left_out_line(each: Document) -> str:
    if "count" in each:
        return "{count:,} of {quantity} from {first} to {last}: {reason}".format(**each)
    return f"excluded {each['start']} to {each['end']}: {each['reason'] or 'no reason given'}"


def _files(files: list[Document]) -> Iterator[str]:
    for file in files[:_FILES_SHOWN]:
        yield f"{file['sha256'][:12]}  {file['feed']:<16} {file['file_name']}"
    if len(files) > _FILES_SHOWN:
        yield f"and {len(files) - _FILES_SHOWN:,} more; --format json lists all"


def _rule(rule: Document) -> Iterator[str]:
    for change in rule["changes"]:
        since = f"from {change['from']}: " if change["from"] else ""
        yield f"{since}{change['summary']} [{change['basis']}: {change['source']}]"
        if change["from"] or change["basis"] == "user":
            yield "  " + ", ".join(
                f"{name} = {rule['parameters'][name]}" for name in change["sets"]
            )


def _change(document: Document) -> Iterator[str]:
    previous: dict[str, Any] | None = document.get("previous_revision")
    if not previous:
        return
    yield f"against revision {previous['revision']} of {previous['published_at'][:16]}:"
    for part in ("figure", "parameters", "samples", "largest_unit"):
        for name, change in previous[part].items():
            yield f"{name}: {change['from']} -> {change['to']}"
    for part, label in (("files_added", "new file"), ("files_removed", "file no longer used")):
        yield from (f"{label}: {line}" for line in _files(previous[part]))
    for part, label in (("newly_left_out", "now left out"), ("no_longer_left_out", "now used")):
        yield from (f"{label}: {_left_out_line(each)}" for each in previous[part])
