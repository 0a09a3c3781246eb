"""Each area's page of figures."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import groupby

from duckdb import DuckDBPyConnection

from deltakw.grid.periods import add_months, month_start
from deltakw.report.week import Row, Week, tertiary2_tables
from deltakw.report.weekly import block_charts
from deltakw.report.weekly.block_charts import Scale
from deltakw.report.weekly.coverage import coverage_figures
from deltakw.report.weekly.day import day_figures
from deltakw.report.weekly.heat_map import tertiary2_figure
from deltakw.report.words import Words
from deltakw.rules import Parameters
from deltakw.sizing.evidence import parameters_of
from deltakw.sizing.window import Window, sample_window
from deltakw.store.warehouse import records

_REFERENCE_SHARE = 0.07


def area_sections(
    connection: DuckDBPyConnection,
    week: Week,
    evidence: Mapping[str, Row],
    words: Words,
    okinawa_dengen_ia_mw: float,
) -> list[Row]:
    """For each area, its figures: a caption, a note, a chart, and whether it is `wide`."""
    days: dict[str, dict[date, dict[str, list[Row]]]] = defaultdict(lambda: defaultdict(dict))
    parameters: dict[str, Parameters] = {}
    shares: dict[str, Row] = {}
    for (area, product), volumes in week.volumes.items():
        for day, rows in volumes.days.items():
            days[area][day][product] = rows
        document = evidence[volumes.rows[0]["evidence_id"]]
        parameters.setdefault(area, parameters_of(document["rule"]))
        if "largest_unit" in document:
            shares.setdefault(area, document["largest_unit"])
    windows = {area: _window(list(days[area]), parameters[area]) for area in week.areas}
    demands = records(connection, "from marts.h3_demand where h3_mw > 0")
    h3 = {(row["area"], row["month"]): row for row in demands}
    tables = tertiary2_tables(connection, week)
    components = day_figures(connection, week, parameters, words)
    coverage = coverage_figures(connection, windows, words)

    sections = []
    for area in week.areas:
        wide, narrow = [], []
        for first, last, by_product in _periods(days[area]):
            scale = _scale(
                area,
                month_start(first),
                parameters[area],
                h3,
                shares.get(area),
                words,
                okinawa_dengen_ia_mw,
            )
            span = str(first) if first == last else words("week-span", first=first, last=last)
            profiles = {
                product: block_charts.highest_day(own) for product, own in by_product.items()
            }
            wide.append(
                block_charts.products(f"{area} products {first}", span, profiles, scale, words)
            )
            narrow += block_charts.coincidence(
                f"{area} composite {first}", f"{first:%Y-%m}", profiles, words
            )
        for (own, day), cells in tables.items():
            if own == area:
                narrow += tertiary2_figure(f"{area} tertiary2 {day}", day, cells, words)
        figures = [*wide, *narrow, *components.get(area, []), coverage[area]]
        sections.append({"area": area, "figures": figures})
    return sections


def _window(days: list[date], parameters: Parameters) -> Window:
    """The months that any of these delivery days is sized from."""
    first, last = (sample_window(month_start(day), parameters) for day in (min(days), max(days)))
    return Window(first.first, last.until)


def _periods(
    days: Mapping[date, Mapping[str, list[Row]]],
) -> list[tuple[date, date, dict[str, list[Row]]]]:
    """The days split where the month, and so the table, changes; each with its rows by product."""
    periods = []
    for _, group in groupby(sorted(days), key=month_start):
        own = list(group)
        rows: dict[str, list[Row]] = defaultdict(list)
        for day in own:
            for product, blocks in days[day].items():
                rows[product] += blocks
        periods.append((own[0], own[-1], dict(rows)))
    return periods


def _scale(
    area: str,
    month: date,
    parameters: Parameters,
    h3: Mapping[tuple[str, date], Row],
    share: Row | None,
    words: Words,
    okinawa_dengen_ia_mw: float,
) -> Scale:
    """H3 is that of the month the window is centred on, else of the delivery month itself."""
    centre = add_months(month, -12 * parameters.years_back)
    if measured := next((each for each in (centre, month) if (area, each) in h3), None):
        mw, coverage = h3[area, measured]["h3_mw"], h3[area, measured].get("coverage", 1)
        key = "week-h3_partial" if coverage < 1 else "week-h3_month"
        note = words(key, mw=mw, month=f"{measured:%Y-%m}", pct=int(coverage * 1000) / 10)
    elif share:
        mw = share["area_capacity_mw"]
        note = words("week-h3_capacity", mw=mw)
    else:
        return Scale(None, words("week-h3_none"), None, "")
    if area == "okinawa" and okinawa_dengen_ia_mw and share and share["unit_mw"]:
        return Scale(mw, note, share["unit_mw"] + okinawa_dengen_ia_mw, words("week-line_okinawa"))
    return Scale(mw, note, _REFERENCE_SHARE * mw, words("week-line_h3"))
