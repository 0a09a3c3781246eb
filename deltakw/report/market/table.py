"""The table of the market's figures, which the command prints and the page shows."""

from deltakw.analysis.market import Market, Row
from deltakw.report.page import number
from deltakw.support.messages import Message


def cells(row: Row, table: list[Row]) -> dict[str, str]:
    """A row of `Market.figures` as text, under the headings that its `table` needs."""
    found = {
        "days": str(row["days"]),
        **{n: _megawatts(row[f"{n}_mw"]) for n in ("tendered", "offered", "awarded", "shortfall")},
        "short-pct": number(row["short_pct"], 1),
        "mean": number(row["mean_price"], 2),
        "highest": number(row["max_price"], 2),
        "cap": "/".join(dict.fromkeys(number(row[name], 2) for name in ("cap", "least_cap"))),
        "at-cap": number(row["at_cap_pct"]),
    }
    if any(each["ours_mw"] is not None for each in table):
        found["ours"] = _megawatts(row["ours_mw"]) + "*" * row["is_rough"]
        found["ours-ratio"] = number(row["ours_ratio"], 2)
    found["results"] = Message(f"market-{row['results']}")
    return {Message(f"market-{name}"): text for name, text in found.items()}


def _megawatts(value: float | None) -> str:
    """A little is not shown as nothing."""
    return "<0.1" if value and value < 0.05 else number(value, 1)


def notes(market: Market) -> list[Message]:
    """What is particular to this month's table."""
    ours = (
        Message("market-about-ours", rules=market.rules)
        if market.has_ours
        else Message("market-no-ours", first=market.first)
    )
    said = [ours]
    said += [Message("market-reason", product=p, note=note) for p, note in market.reasons().items()]
    return [*said, Message("market-about-supplied")] if market.lacks_prices else said
