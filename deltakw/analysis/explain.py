"""Where one published figure came from, as a JSON document read from the warehouse alone."""

import json
from datetime import date
from typing import Any

import duckdb

from deltakw.grid.periods import block_label, month_start
from deltakw.sizing.evidence import expand
from deltakw.store.warehouse import records
from deltakw.support.errors import DeltakwError

Document = dict[str, Any]

SAMPLES = {
    "primary": "x − m_short, x being residual demand and m_short its centred short mean",
    "secondary1": "m_short − m_long, the centred short and long means of residual demand",
    "secondary2": "e(k) − e(k−1), e being the slot's residual-demand error",
    "tertiary1": "min(e(k), e(k−1)), e being the slot's residual-demand error",
    "composite": "e(k) + (1-minute mean of residual demand − its mean over slot k)",
    "tertiary2": "ahead forecast − actual, and gate-closure forecast − actual",
}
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
    return json.loads(json.dumps(document, default=str))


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
            f"no 三次② table of {area} for {day} under rules {rules} has block {block}, "
            f"band {band}. Run deltakw run --week {day} first."
        )
    row = rows[0] | {"product": "tertiary2", "block_minutes": 180}
    return json.loads(json.dumps(_document(connection, row), default=str))


def _absent(connection: Any, where: str, key: list[Any], block: int, revisions: list[int]) -> str:
    rules, area, product, day = key
    name = f"{area} {product} on {day} under rules {rules}"
    if revisions:
        return f"block {block} of {name} has revisions 1 to {revisions[-1]}; see --revision"
    blocks = connection.execute(
        f"select max(block) from marts.procurement {where}", key
    ).fetchall()[0][0]
    if blocks:
        return f"{name} has blocks 1 to {blocks}, not {block}"
    cell = " For a cell of the 三次② table, add --band." if product == "tertiary2" else ""
    return f"nothing is published for {name}. Run deltakw run --week {day} first.{cell}"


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
        "sample": SAMPLES[row["product"]],
        "largest_unit": None,
        **evidence,
    }
    document |= {"files": list(files.values()), "left_out": inputs["left_out"]}
    return {"formula": _formula(document), **document}


def _formula(document: Document) -> list[str]:
    """The arithmetic with its numbers, the result first."""
    figure, unit = document["figure"], document["largest_unit"]
    if figure["requirement_mw"] is None:
        return [f"unavailable: {figure['note']}"]
    if "band" in figure:
        return [
            f"requirement = max(0, ahead {figure['ahead_mw']:.3f} − gate closure "
            f"{figure['gc_mw']:.3f}) = {figure['requirement_mw']:.3f} MW"
        ]
    lines = [
        f"requirement = normal {figure['normal_mw']:.3f} + contingency "
        f"{figure['contingency_mw']:.3f} = {figure['requirement_mw']:.3f} MW",
        *(_tertiary2_lines(document) if "lookups" in document else _normal_lines(document)),
    ]
    if unit:
        support = document["rule"]["parameters"]["unit_support_mw"]
        shared = (
            f"max({unit['unit_mw']:g} − {support:g}, {support:g})"
            if support
            else f"{unit['unit_mw']:g}"
        )
        lines.append(
            f"contingency = unit {shared} × area {unit['area_capacity_mw']:g} ÷ pool "
            f"{unit['pool_capacity_mw']:g} = {figure['contingency_mw']:.3f} MW"
        )
    if figure["deducted_mw"]:
        lines.append(
            f"tendered = max(0, {figure['requirement_mw']:.3f} − deducted "
            f"{figure['deducted_mw']:.3f}) = {figure['tendered_mw']:.3f} MW"
        )
    return lines


def _normal_lines(document: Document) -> list[str]:
    figure, samples = document["figure"], document["samples"]

    def value(level: str) -> str:
        def ranked(cell: Document) -> str:
            each = cell["percentiles"][level]
            rank = f"⌈{each['level']} × {cell['sample_count']}⌉ = {each['rank']}"
            return f"{each['value_mw']:.3f} at rank {rank}"

        if "cap" in samples:
            return f"max(0, min({ranked(samples)}, its 3-hour block's {ranked(samples['cap'])}))"
        return f"max(0, {ranked(samples)})"

    at_base = "base" in samples["percentiles"]
    bought = "base" if at_base and not figure["additional_called"] else "full"
    lines = [f"normal = {value(bought)} = {figure['normal_mw']:.3f} MW"]
    if at_base:
        called = (
            "called for, so part of normal" if figure["additional_called"] else "not called for"
        )
        lines.append(
            f"additional = {value('full')} − {value('base')} "
            f"= {figure['additional_mw']:.3f} MW ({called})"
        )
    return lines


def _tertiary2_lines(document: Document) -> list[str]:
    values = ", ".join(f"{each['requirement_mw']:.3f}" for each in document["lookups"])
    lines = [f"normal = largest of its slots ({values}) = {document['figure']['normal_mw']:.3f} MW"]
    for lookup in document["lookups"]:
        terms = {name: each["value_mw"] for name, each in lookup["samples"]["percentiles"].items()}
        text = f"max(0, {terms['ahead_full']:.3f} − {terms['gc_full']:.3f})"
        if lookup["reduction_factor"] != 1:
            text += f" × factor {lookup['reduction_factor']:g}"
        if "ahead_base" in terms:
            subtracted = terms["gc_full" if lookup["subtracts_full"] else "gc_base"]
            text = f"min({text}, max(0, {terms['ahead_base']:.3f} − {subtracted:.3f}))"
        lines.append(
            f"slot {lookup['slot_start'][11:16]}: forecast {lookup['forecast_mw']:.1f} of "
            f"{lookup['capacity_mw']:.1f} MW is band {lookup['band']}; "
            f"{text} = {lookup['requirement_mw']:.3f} MW"
        )
    return lines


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
