"""A month's statement for each resource, and an index of them, from the result tables."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from deltakw.report.page import COLOURS, Markup, chart, write_page
from deltakw.store.warehouse import records

Row = dict[str, Any]

_SELF_CONTAINED_UP_TO = 10
_SLOTS_LISTED = 200
_OUTCOMES = {
    "Passed": "#a8dcc8",
    "Not assessed": "#c9d1d9",
    "Short of capacity": COLOURS["orange"],
    "Failed": "#c0262d",
    "No verdict": COLOURS["purple"],
}
_OUTCOME = """case when status = 'unavailable' then 4 when not passed then 3
    when shortfall_rate > 0 then 2 when passed is null then 1 else 0 end"""
_MONTH = "rules = $rules and month = $month"
_OURS = f"{_MONTH} and resource = $resource"


def file_names(resources: Sequence[str]) -> dict[str, str]:
    """A name for each statement that is safe, and distinct, on any file system."""
    folded = Counter(name.casefold() for name in resources)
    names = {}
    for name in resources:
        stem = re.sub(r"[^\w-]+", "_", name)[:50]
        if stem != name or folded[name.casefold()] > 1:
            stem += "." + hashlib.sha256(name.encode()).hexdigest()[:10]
        names[name] = f"statement-{stem}.html"
    return names


def write_statements(
    db: DuckDBPyConnection, folder: Path, month: date, rules: str, base: str
) -> Path:
    """Write the statements in place of those in `folder`, and return the index."""
    key = {"rules": rules, "month": month}
    accounts = records(db, f"from marts.settlement where {_MONTH} order by resource", key)
    names = file_names([account["resource"] for account in accounts])
    for name in {path.name for path in folder.glob("statement-*.html")} - set(names.values()):
        (folder / name).unlink()
    shared = key | {"base": base, "yen": _yen}
    for account in accounts:
        resource = account["resource"]
        write_page(
            folder / names[resource],
            "statement.html",
            shared | {"account": account} | _details(db, key | {"resource": resource}),
            title=f"Statement for {resource}",
            synthetic=account["synthetic"],
            share_library=len(accounts) > _SELF_CONTAINED_UP_TO,
        )
    return write_page(
        folder / "index.html",
        "statements.html",
        shared | {"accounts": accounts, "names": names},
        title=f"Statements for {month:%B %Y}",
        synthetic=any(account["synthetic"] for account in accounts),
    )


def _yen(amount: Decimal | None, sign: int = 1) -> str:
    """Every digit that the amount has, and at least two decimals."""
    if amount is None:
        return "–"
    return re.sub(r"0{1,4}$", "", f"{sign * amount + 0:,.6f}").replace("-", "−")


def _details(db: DuckDBPyConnection, key: Row) -> Row:
    slots = f"(select *, {_OUTCOME} as outcome from marts.assessment_slots where {_OURS})"
    noted = records(
        db,
        f"""select *, count(*) over () as total from {slots} where outcome > 0 or status <> 'ok'
        qualify row_number() over (order by outcome desc, slot_start) <= {_SLOTS_LISTED}
        order by slot_start""",
        key,
    )
    outcomes = db.sql(
        f"select slot_start, outcome, passed is false as failed from {slots}", params=key
    ).fetchnumpy()
    minutes = db.sql(
        f'from marts.assessment_minutes where {_OURS} order by "timestamp"', params=key
    ).to_arrow_table()
    blocks = minutes["timestamp"].to_numpy().astype("datetime64[h]").astype(np.int64) // 3
    failed = outcomes["slot_start"][outcomes.pop("failed")].astype("datetime64[s]").tolist()
    charts = [_block(minutes.filter(blocks == block), failed) for block in np.unique(blocks)]

    def listed(table: str, order: str) -> list[Row]:
        return records(db, f"from marts.{table} where {_OURS} order by {order}", key)

    return {
        "outcomes": _OUTCOMES,
        "month_map": _month_map(key["month"], **outcomes) if len(outcomes["outcome"]) else None,
        "blocks": charts,
        "noted": noted,
        "energy_gaps": records(
            db,
            f"""select note, count(*) as slots, min(slot_start) as first from marts.energy_slots
            where {_OURS} and status <> 'ok' group by note order by first""",
            key,
        ),
        "calls": listed("prime_slots", "slot_start"),
        "trials": listed("prequalification", "start"),
        "findings": listed("assessment_findings", "start nulls first, finding, detail"),
        "retailers": records(
            db,
            f"""select retailer, count(*) as slots, count(*) - count(negawatt_kwh) as unknown,
                sum(baseline_kwh) filter (status = 'ok') as baseline_kwh,
                sum(actual_kwh) filter (status = 'ok') as actual_kwh,
                sum(negawatt_kwh) as negawatt_kwh
            from marts.retailer_energy where {_OURS} group by retailer order by retailer""",
            key,
        ),
    }


def _month_map(month: date, slot_start: np.ndarray, outcome: np.ndarray) -> Markup:
    index = (slot_start - np.datetime64(month)) // np.timedelta64(30, "m")
    cells = np.full(31 * 48, None)
    cells[index] = outcome.tolist()
    days = sum((month + timedelta(days=day)).month == month.month for day in range(31))
    count = len(_OUTCOMES)
    scale = [
        [(number + edge) / count, colour]
        for number, colour in enumerate(_OUTCOMES.values())
        for edge in (0, 1)
    ]
    first, last = int((index % 48).min()) // 6 * 6, int((index % 48).max()) // 6 * 6 + 6
    times = [f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in range(first, last)]
    trace = {
        "type": "heatmap",
        "x": list(range(1, days + 1)),
        "y": times,
        "z": cells.reshape(31, 48)[:days, first:last].T,
        "zmin": -0.5,
        "zmax": count - 0.5,
        "colorscale": scale,
        "showscale": False,
        "xgap": 3,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": Markup("day %{x}, %{y}<extra></extra>"),
    }
    ticks = times[:: 2 if len(times) <= 12 else 6]
    layout = {
        "xaxis": {"dtick": 1, "showgrid": False, "zeroline": False, "title": {"text": "Day"}},
        "yaxis": {"type": "category", "tickvals": ticks, "autorange": "reversed"},
        "margin": {"t": 8},
    }
    return chart([trace], layout, height=110 + 6 * len(times), name="month")


def _block(minutes: Any, failed_slots: Sequence[datetime]) -> Row:
    """The chart of one 3-hour block. A minute that is not in the table is a gap."""
    first = minutes["timestamp"][0].as_py()
    start = first.replace(hour=first.hour // 3 * 3, minute=0)
    end = start + timedelta(hours=3)
    at = (minutes["timestamp"].to_numpy() - np.datetime64(start)) // np.timedelta64(1, "m")

    def values(name: str) -> np.ndarray:
        dense = np.full(180, np.nan)
        dense[at] = minutes[name].to_numpy()
        return dense.round(1)

    def line(name: str, kw: np.ndarray, **style: Any) -> Row:
        return {"x0": start, "dx": 60_000, "y": kw, "name": name, "mode": "lines"} | style

    def marks(name: str, where: np.ndarray, kw: np.ndarray, symbol: str) -> Row:
        times = [start + timedelta(minutes=minute) for minute in np.flatnonzero(where).tolist()]
        marker = {"color": _OUTCOMES["Failed"], "size": 8, "symbol": symbol}
        return {"x": times, "y": kw[where], "name": name, "mode": "markers", "marker": marker}

    tested, metered, command = map(values, ("response_kw", "metered_response_kw", "command_kw"))
    low, high, outside = values("band_low_kw"), values("band_high_kw"), values("in_band") == 0
    missing = outside & np.isnan(tested)
    averaged = not np.array_equal(tested, metered, equal_nan=True)
    grey = {"color": COLOURS["grey"], "width": 0.7}
    traces = [
        line(
            "Band",
            high - low,
            type="bar",
            base=low,
            width=60_000,
            marker={"color": "#d5ebf8"},
            text=[f"{a:,.0f} to {b:,.0f}" for a, b in zip(low, high, strict=True)],
            textposition="none",
            hovertemplate=Markup("%{text}"),
        ),
        line("Command", command, line={"color": "#1f2933", "width": 1.2, "shape": "hvh"}),
        *([line("Metered", metered, line=grey)] if averaged else []),
        line("Response tested", tested, line={"color": COLOURS["blue"], "width": 2}),
        marks("Failed minute", outside & ~missing, tested, "circle"),
        marks("Missing minute", missing, command, "x"),
    ]
    failed = [slot for slot in failed_slots if start <= slot < end]
    half = timedelta(seconds=30)
    strips = [
        {"x0": slot - half, "x1": slot + timedelta(minutes=30) - half, "y0": 0, "y1": 1}
        | {"type": "rect", "yref": "paper", "layer": "below", "fillcolor": "#c0262d1f"}
        | {"line": {"width": 0}, "name": "Failed slot", "showlegend": slot == failed[0]}
        for slot in failed
    ]
    layout = {
        "xaxis": {
            "type": "date",
            "range": [start - half, end - half],
            "tickformat": "%H:%M",
            "dtick": 1_800_000,
        },
        "yaxis": {"title": {"text": "kW from the baseline"}},
        "shapes": strips,
        "hovermode": "x unified",
    }
    return {
        "start": start,
        "end": end,
        "averaged": averaged,
        "missed": int(outside.sum()),
        "chart": chart(traces, layout, name="block"),
    }
