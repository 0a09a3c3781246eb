"""The market page: a month of the exchange's results, a section for each product."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from deltakw.analysis.market import ALL, Market, Row
from deltakw.report.market import charts
from deltakw.report.market.table import cells, notes
from deltakw.report.page import write_page
from deltakw.report.words import Words
from deltakw.support.messages import Message


def write_market_page(market: Market, folder: Path, language: str) -> Path:
    words = Words(market.db, language)
    totals, by_day, by_time, by_both = (
        _by_product(market.figures(*by))
        for by in ((), ("delivery_date",), ("slot",), ("delivery_date", "slot"))
    )
    kinds, kinds_by_day, kinds_by_time = (
        _by_product(market.kinds(*by)) for by in ((), ("delivery_date",), ("slot",))
    )

    def area(name: str) -> str:
        together = words("market-all-areas") if market.is_whole else words("market-chosen-areas")
        return together if name == ALL else words.area(name)

    sections = []
    for product, rows in totals.items():
        rows = rows[1:] if len(rows) == 2 else rows  # one area needs no total
        drawn = charts.Charts(words, product, rows[0]["area"])
        figures: dict[str, Any] = {}
        if rows[0]["tendered_mw"] or rows[0]["awarded_mw"]:
            figures = {
                "volumes-by-day": drawn.volumes(by_day[product], "delivery_date"),
                "volumes-by-time": drawn.volumes(by_time[product], "slot"),
                "prices-by-day": drawn.prices(by_day[product], "delivery_date"),
                "prices-by-time": drawn.prices(by_time[product], "slot"),
                "shortfall-map": drawn.shortfalls(by_both[product]),
            }
        awarded = [row for row in kinds[product] if row["share_pct"] is not None]
        if awarded:
            figures["kinds-by-day"] = drawn.kinds(kinds_by_day[product], "delivery_date")
            figures["kinds-by-time"] = drawn.kinds(kinds_by_time[product], "slot")
        batteries = (row["share_pct"] for row in awarded if row["resource_kind"] == "battery")
        sections.append(
            {
                "product": product,
                "name": _product(words, product),
                "rows": [(row["area"], area(row["area"]), cells(row, rows)) for row in rows],
                "overall": cells(rows[0], [own[0] for own in totals.values()]),
                "kinds": [(charts.kind_name(words, r["resource_kind"]), r) for r in awarded],
                "battery_pct": next(batteries, None),
                "figures": figures,
            }
        )
    context = {
        "t": words,
        "market": market,
        "sections": sections,
        "has_kinds": any(section["kinds"] for section in sections),
        "notes": [Message("market-about-volumes"), Message("market-about-prices"), *notes(market)],
    }
    return write_page(
        folder / f"market-{market.month:%Y-%m}-{language}.html",
        "market.html",
        context,
        title=words("market-title", month=f"{market.month:%Y-%m}"),
        language=language,
        synthetic=market.synthetic,
    )


def _product(words: Words, name: str) -> str:
    if name != "primary_offline":
        return words.product(name)
    return " ".join(dict.fromkeys([words.name(name), "一次オフライン"]))


def _by_product(rows: list[Row]) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row["product"]].append(row)
    return found
