"""Why one slot of one resource passed or failed, and what it came to in yen."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from duckdb import DuckDBPyConnection

from deltakw.store.warehouse import has_table, records
from deltakw.support.errors import DeltakwError, suggest
from deltakw.support.messages import Message

Row = dict[str, Any]
_POINTS_SHOWN = 5


def explain_slot(db: DuckDBPyConnection, resource: str, slot: datetime, rules: str) -> Row:
    """The slot's rows of the published tables. An earlier version's warehouse gives fewer."""
    key = {"resource": resource, "slot": slot, "rules": rules}

    def rows(table: str, where: str = "slot_start = $slot") -> list[Row]:
        query = f"from marts.{table} where rules = $rules and resource = $resource and {where}"
        return records(db, query, key) if has_table(db, table) else []

    if not (found := rows("assessment_slots")):
        raise DeltakwError(_why_not(db, resource, slot, rules))
    within = '"timestamp" >= $slot and "timestamp" < $slot + interval 30 minutes'
    edges = ("timestamp", "response_kw", "band_low_kw", "band_high_kw")

    def points(which: str) -> list[Row]:
        where = f'{within} and {which} order by "timestamp" limit {_POINTS_SHOWN}'
        return [{name: row[name] for name in edges} for row in rows("assessment_points", where)]

    return {
        "slot": found[0],
        "awards": rows("assessment_awards", "slot_start = $slot order by fill_order"),
        "points_outside": points("not in_band"),
        "mean": next(iter(points("true")), None) if found[0].get("test") == "mean" else None,
        "energy": next(iter(rows("energy_slots")), None),
        "synthetic": any(
            row["synthetic"] for row in rows("settlement", "month = date_trunc('month', $slot)")
        ),
    }


def _why_not(db: DuckDBPyConnection, resource: str, slot: datetime, rules: str) -> Message:
    month = slot.date().replace(day=1)
    assessed = db.execute("select rules, resource from marts.settlement where month = ?", [month])
    pairs = assessed.fetchall()
    names = sorted(name for own, name in pairs if own == rules)
    if others := not names and sorted({own for own, _ in pairs}):
        return Message("slot-other-rules", month=f"{month:%Y-%m}", rules=rules, others=others)
    if not names:
        return Message("slot-no-month", month=f"{month:%Y-%m}")
    if resource not in names:
        return Message("slot-no-resource", resource=resource, hint=suggest(resource, names))
    return Message("slot-no-award", resource=resource, slot=f"{slot:%F %R}")


def _n(value: Any) -> str:
    """A figure with the decimals that it has, up to six."""
    return "?" if value is None else f"{value + 0:,.6f}".rstrip("0").rstrip(".")


def slot_lines(document: Row) -> Iterator[str]:
    slot, energy = document["slot"], document["energy"]
    when = f"{slot['slot_start']:%F %R}"
    title = Message("slot-title", resource=slot["resource"], slot=when, rules=slot["rules"])
    yield Message("terminal-synthetic", text=title) if document["synthetic"] else title
    yield Message("slot-status", status=slot["status"])
    if slot["note"]:
        yield Message("slot-note", note=slot["note"])
    yield from ("", Message("slot-first"))
    kw = {
        name: _n(slot.get(f"{name}_kw")) for name in ("awarded", "withdrawn", "available", "short")
    }
    yield from _indented([Message("slot-capacity", **kw)])
    verdict = {True: "passed", False: "failed", None: "none"}[slot["passed"]]
    yield from ("", Message(f"slot-second-{verdict}"))
    points = [document["mean"]] if document["mean"] else document["points_outside"]
    yield from _indented(_test(slot, points))
    yield from ("", Message("slot-yen"))
    yield from _indented(_yen(slot, document["awards"], energy))


def _indented(lines: Any) -> Iterator[Message]:
    return (Message("slot-indented", text=line) for line in lines)


def _test(slot: Row, outside: list[Row]) -> Iterator[Message]:
    if not (test := slot.get("test")):
        yield Message("slot-no-test" if "test" in slot and slot["passed"] is None else "slot-old")
        return
    parts = {name: _n(slot[f"{name}_kw"]) for name in ("primary", "lfc", "edc")}
    yield Message(f"slot-test-{test}", step=slot["step_s"], **parts)
    counts = {name: _n(slot[name]) for name in ("points", "points_needed", "points_in_band")}
    if slot["points_in_band"] is not None:
        yield Message("slot-in-band", **counts)
    if slot["slope_kw_per_hz"] is not None:
        yield Message("slot-slope", slope=_n(round(slot["slope_kw_per_hz"], 3)), **counts)
    if slot["upward_slope_kw_per_hz"] is not None:
        yield Message("slot-upward", slope=_n(round(slot["upward_slope_kw_per_hz"], 3)))
    if slot["trip_passed"] is not None:
        key = "slot-trip-passed" if slot["trip_passed"] else "slot-trip-failed"
        yield Message(key, kw=_n(round(slot["trip_floor_kw"], 1)))
    if outside:
        yield Message("slot-mean" if test == "mean" else "slot-outside")
    for point in outside:
        kw, low, high = (
            None if point[name] is None else _n(round(point[name], 1))
            for name in ("response_kw", "band_low_kw", "band_high_kw")
        )
        band = Message("slot-band" if high else "slot-floor", low=low, high=high)
        key = "slot-point" if kw else "slot-no-point"
        yield from _indented([Message(key, time=f"{point['timestamp']:%T}", kw=kw, band=band)])


def _yen(slot: Row, awards: list[Row], energy: Row | None) -> Iterator[Message]:
    for row in awards or [slot]:
        if awards:
            yield Message("slot-award", product=row["product"])
        price, kw = row["fee_yen"] / int(row["awarded_kw"]), int(row["awarded_kw"])
        yield Message("slot-fee", price=_n(price), kw=kw, yen=_n(row["fee_yen"]))
        lacking = round((row["shortfall_rate"] or 0) * kw)
        for number, charged in ((1, lacking), (2, kw - lacking)):
            yen, key = row[f"penalty{number}_yen"], f"slot-penalty{number}"
            working = (
                f"{_n(price)} × {charged:,} kW × {_n(yen / price / charged)} = " if yen else ""
            )
            yield Message(key, working=working, yen=_n(yen))
    if energy:
        kwh = {way: _n(energy.get(f"{way}_kwh")) for way in ("up", "down")}
        yield Message("slot-energy", yen=_n(energy["energy_yen"]), **kwh)
        yield from _indented([energy["note"]] if energy["note"] else [])
    if slot.get("trading_fee_yen"):
        yield Message("slot-trading-fee", yen=_n(slot["trading_fee_yen"]))
