"""Where one published figure came from, as a JSON document read from the warehouse alone."""

import json
from collections.abc import Iterator
from datetime import date
from typing import Any

import duckdb

from deltakw.grid.periods import block_label, month_start
from deltakw.sizing.evidence import expand, parameters_of
from deltakw.sizing.largest_unit import shared_unit
from deltakw.store.warehouse import records
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

Document = dict[str, Any]

_COMPARED = (
    *("block_minutes", "normal_mw", "contingency_mw", "requirement_mw", "additional_mw"),
    *("additional_called", "deducted_mw", "tendered_mw", "status", "note"),
)
_INTERNAL = ("evidence_id", "inputs_id")


def explain(
    connection: duckdb.DuckDBPyConnection,
    area: str,
    product: str,
    day: date,
    block: int,
    rules: str = "original",
    revision: int | None = None,
) -> Document:
    """A row of `marts.procurement`, or an earlier `revision` of it, with all that it rests on."""
    where = "where rules = ? and area = ? and product = ? and delivery_date = ?"
    key = [rules, area, product, day]
    history = {
        row["revision"]: row
        for row in records(
            connection, f"from marts.procurement_history {where} and block = ?", [*key, block]
        )
    }
    current = records(connection, f"from marts.procurement {where} and block = ?", [*key, block])
    if revision is None and current:
        row = history[current[0]["revision"]] | current[0]
    elif revision in history:
        row = history[revision]
    else:
        raise DeltakwError(_absent(connection, where, key, block, sorted(history)))
    document = _document(connection, row)
    previous = history.get(row["revision"] - 1)
    document["previous_revision"] = previous and _changes(_document(connection, previous), document)
    return _as_json(document)


def explain_cell(
    connection: duckdb.DuckDBPyConnection, area: str, day: date, block: int, band: int, rules: str
) -> Document:
    """The cell of `marts.tertiary2_table` that holds on `day`."""
    rows = records(
        connection,
        "from marts.tertiary2_table where rules = ? and area = ? and month = ? and valid_from <= ? "
        "and block = ? and band = ? order by valid_from desc",
        [rules, area, month_start(day), day, block, band],
    )
    if not rows:
        raise DeltakwError(
            Message("explain-no-cell", area=area, day=day, rules=rules, block=block, band=band)
        )
    row = rows[0] | {"product": "tertiary2", "block_minutes": 180}
    return _as_json(_document(connection, row))


def _as_json(document: Document) -> Document:
    """In JSON's types, with the messages still whole."""
    said = {name: document[name] for name in ("formula", "sample")}
    return json.loads(json.dumps(document, default=str)) | said


def _absent(connection: Any, where: str, key: list[Any], block: int, revisions: list[int]) -> str:
    rules, area, product, day = key
    name = Message("explain-row", area=area, product=product, day=day, rules=rules)
    if revisions:
        return Message("explain-no-revision", block=block, row=name, last=revisions[-1])
    blocks = connection.execute(
        f"select max(block) from marts.procurement {where}", key
    ).fetchall()[0][0]
    if blocks:
        return Message("explain-no-block", row=name, last=blocks, block=block)
    nothing = Message("explain-nothing", row=name, day=day)
    return Message("explain-add-band", reason=nothing) if product == "tertiary2" else nothing


def _document(connection: duckdb.DuckDBPyConnection, row: Document) -> Document:
    def fetch(identifier: str) -> str:
        query = "select detail from marts.evidence where evidence_id = ?"
        return connection.execute(query, [identifier]).fetchall()[0][0]

    evidence = expand({"$ref": row["evidence_id"]}, fetch)
    inputs = evidence.pop("inputs")
    files = {each["file_id"]: each for each in (*inputs["files"], *evidence.pop("day_files", []))}
    figure = {name: value for name, value in row.items() if name not in _INTERNAL}
    figure["hours"] = block_label(row["block"], row["block_minutes"])
    document = {
        "figure": figure,
        "sample": Message(f"explain-sample-{row['product']}"),
        "largest_unit": None,
        **evidence,
    }
    document |= {"files": list(files.values()), "left_out": inputs["left_out"]}
    return {"formula": _formula(document), **document}


def _formula(document: Document) -> list[str]:
    """The arithmetic with its numbers, the result first."""
    figure, unit = document["figure"], document["largest_unit"]
    if figure["requirement_mw"] is None:
        return [Message("explain-unavailable", note=figure["note"])]
    if "band" in figure:
        return [Message("explain-cell", **figure)]
    lines = [
        Message("explain-requirement", **figure),
        *(_tertiary2_lines(document) if "lookups" in document else _normal_lines(document)),
    ]
    if unit:
        shared = f"{unit['unit_mw']:g}"
        if support := document["rule"]["parameters"]["unit_support_mw"]:
            shared = f"max({shared} − {support:g}, {support:g})"
        if unit["shared_mw"] != shared_unit(unit["unit_mw"], support):
            shared = Message("explain-primary-total", total=unit["shared_mw"], shared=shared)
        lines.append(Message("explain-contingency", shared=shared, **unit))
    if figure["additional_called"] and not parameters_of(document["rule"]).tenders_additional:
        lines.append(Message("explain-tendered-at-base", **figure))
    elif figure["deducted_mw"]:
        lines.append(Message("explain-tendered", **figure))
    return lines


def _normal_lines(document: Document) -> Iterator[str]:
    figure, samples = document["figure"], document["samples"]

    def value(level: str) -> str:
        def ranked(cell: Document) -> str:
            each = cell["percentiles"][level]
            said = {"value_mw": each["value_mw"], "level": str(each["level"]), "rank": each["rank"]}
            return Message("explain-ranked", count=cell["sample_count"], **said)

        if "cap" in samples:
            return Message("explain-capped", own=ranked(samples), cap=ranked(samples["cap"]))
        return Message("explain-floored", own=ranked(samples))

    at_base = "base" in samples["percentiles"]
    bought = "base" if at_base and not figure["additional_called"] else "full"
    yield Message("explain-normal", value=value(bought), mw=figure["normal_mw"])
    if at_base:
        called = Message("explain-called" if figure["additional_called"] else "explain-not-called")
        levels = {level: value(level) for level in ("full", "base")}
        yield Message("explain-additional", mw=figure["additional_mw"], called=called, **levels)


def _tertiary2_lines(document: Document) -> Iterator[str]:
    values = [f"{each['requirement_mw']:.3f}" for each in document["lookups"]]
    yield Message("explain-largest-slot", values=values, mw=document["figure"]["normal_mw"])
    for lookup in document["lookups"]:
        terms = {name: each["value_mw"] for name, each in lookup["samples"]["percentiles"].items()}
        text = f"max(0, {terms['ahead_full']:.3f} − {terms['gc_full']:.3f})"
        if lookup["reduction_factor"] != 1:
            text = Message("explain-reduced", value=text, factor=lookup["reduction_factor"])
        if "ahead_base" in terms:
            less = terms["gc_full" if lookup["subtracts_full"] else "gc_base"]
            text = Message("explain-lesser", value=text, ahead=terms["ahead_base"], subtracted=less)
        yield Message("explain-slot", time=lookup["slot_start"][11:16], value=text, **lookup)


def _changes(before: Document, after: Document) -> Document:
    def differing(old: Document | None, new: Document | None, names: Any = None) -> Document:
        old, new = old or {}, new or {}
        return {
            name: {"from": old.get(name), "to": new.get(name)}
            for name in names or old | new
            if old.get(name) != new.get(name)
        }

    def only_in(these: list[Any], others: list[Any]) -> list[Any]:
        return [each for each in these if each not in others]

    left_out = [[x for kind in each["left_out"].values() for x in kind] for each in (before, after)]
    return {
        "revision": before["figure"]["revision"],
        "published_at": before["figure"]["published_at"],
        "figure": differing(before["figure"], after["figure"], _COMPARED),
        "parameters": differing(before["rule"]["parameters"], after["rule"]["parameters"]),
        "samples": differing(_sample_summary(before), _sample_summary(after)),
        "largest_unit": differing(before["largest_unit"], after["largest_unit"]),
        "files_added": only_in(after["files"], before["files"]),
        "files_removed": only_in(before["files"], after["files"]),
        "newly_left_out": only_in(left_out[1], left_out[0]),
        "no_longer_left_out": only_in(left_out[0], left_out[1]),
    }


def deciding_samples(document: Document) -> Document | None:
    """The samples that give the figure: for 三次②, those of the block's largest slot."""
    if "samples" in document:
        return document["samples"]
    largest = max(document["lookups"], key=lambda each: each["requirement_mw"], default=None)
    return largest and largest["samples"]


def _sample_summary(document: Document) -> Document:
    samples = deciding_samples(document) or {}
    summary = {name: samples.get(name) for name in ("sample_count", "resolution_s", "band")}
    for name, each in samples.get("percentiles", {}).items():
        summary[f"{name} set_at"] = each["set_at"]
    return summary
