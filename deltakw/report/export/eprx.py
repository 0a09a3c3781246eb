"""The week in the layouts of the exchange's (EPRX) requirement tables.

Those hold one value for each month and block, and the exchange issues a new file when a value
changes. So does this: a file is named for the first delivery day on which it holds.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from deltakw.grid.periods import MINUTES_PER_DAY, block_label, month_start
from deltakw.grid.reference import AREAS
from deltakw.report.export.rows import write_rows
from deltakw.report.week import Week, evidence_of, tertiary2_tables
from deltakw.sizing.evidence import parameters_of

_MARKET_AREAS = tuple(area for area in AREAS if area != "okinawa")
_TABLES = {
    "composite": "Compound",
    "primary": "1",
    "secondary1": "2-1",
    "secondary2": "2-2",
    "tertiary1": "3-1",
}
_SIGMAS = {0.9987: "3σ", 0.9773: "2σ", 0.8413: "1σ"}

Cells = dict[tuple[Any, ...], float | None]
Lines = list[list[Any]]


@dataclass
class _Edition:
    first_day: date
    cells: Cells = field(default_factory=dict)
    """MW by month, area, product or band, and block."""

    @property
    def months(self) -> list[date]:
        return sorted({key[0] for key in self.cells})


def write_eprx(connection: DuckDBPyConnection, week: Week, folder: Path) -> list[Path]:
    """CP932 files in a folder of the week's, replacing those of an earlier export."""
    own, label = folder / f"{week.file_stem}-eprx", "synthetic_" * week.synthetic
    paths = [
        write_rows(own / f"{label}{name}.csv", _padded(lines), "cp932")
        for name, lines in (*_requirement_files(week), *_tertiary2_files(connection, week))
    ]
    for path in own.glob(f"*Requirement*_from{'[0-9]' * 8}.csv"):
        if path not in paths:
            path.unlink()
    return paths


def _editions(days: dict[date, Cells]) -> list[_Edition]:
    """Days share a file until one contradicts it."""
    editions: list[_Edition] = []
    for day, cells in sorted(days.items()):
        if not editions or any(editions[-1].cells.get(key, mw) != mw for key, mw in cells.items()):
            carried = editions[-1].cells if editions else {}
            editions.append(
                _Edition(day, {k: v for k, v in carried.items() if k[0] == month_start(day)})
            )
        editions[-1].cells |= cells
    return editions


def _columns(area: str) -> tuple[str, ...]:
    """Okinawa is outside the market and its tables, so it has files of its own."""
    return _MARKET_AREAS if area in _MARKET_AREAS else (area,)


def _name(stem: str, areas: tuple[str, ...], edition: _Edition) -> str:
    return (
        f"{stem}{'' if areas == _MARKET_AREAS else f'_{areas[0]}'}_from{edition.first_day:%Y%m%d}"
    )


def _requirement_files(week: Week) -> Iterator[tuple[str, Lines]]:
    groups: dict[tuple[tuple[str, ...], int], dict[date, Cells]] = {}
    for row in week.rows:
        if row["product"] in _TABLES:
            day, length = row["delivery_date"], row["block_minutes"]
            minutes = 180 if length == 180 else 30  # the only lengths that the exchange uses
            cells = groups.setdefault((_columns(row["area"]), minutes), {}).setdefault(day, {})
            size = length // minutes
            for block in range((row["block"] - 1) * size + 1, row["block"] * size + 1):
                cells[month_start(day), row["area"], row["product"], block] = _tabled(row)
    for (areas, minutes), days in groups.items():
        for edition in _editions(days):
            name = _name(f"Requirement_{MINUTES_PER_DAY // minutes}blocks", areas, edition)
            yield name, _requirement_lines(edition, areas, minutes)


def _tabled(row: dict[str, Any]) -> float | None:
    """The exchange's table leaves out the additional volume, even where it is needed."""
    if row["requirement_mw"] is None or not row["additional_called"]:
        return row["requirement_mw"]
    return round(row["requirement_mw"] - row["additional_mw"], 3)


def _requirement_lines(edition: _Edition, areas: tuple[str, ...], minutes: int) -> Lines:
    """A table per product, one below another, with the months side by side."""
    lines: Lines = []
    months, names = edition.months, [AREAS[area].name_ja for area in areas]
    for product, title in _TABLES.items():
        lines += [[], [f"{title}_Requirement_[MW]"]]
        lines.append([cell for m in months for cell in (f"{m.year}/{m.month}_", *names)])
        for block in range(1, MINUTES_PER_DAY // minutes + 1):
            label = block_label(block, minutes).replace("-", "～").replace("24:00", "00:00")
            lines.append([])
            for month in months:
                lines[-1] += [
                    label,
                    *(edition.cells.get((month, a, product, block)) for a in areas),
                ]
    return lines[1:]


def _tertiary2_files(connection: DuckDBPyConnection, week: Week) -> Iterator[tuple[str, Lines]]:
    tables = tertiary2_tables(connection, week)
    evidence = evidence_of(connection, [table[0] for table in tables.values()], ("rule",))
    groups: dict[tuple[tuple[str, ...], str, int], dict[date, Cells]] = {}
    for (area, day), table in tables.items():
        rule = parameters_of(evidence[table[0]["evidence_id"]]["rule"])
        level = rule.base_level if "tertiary2" in rule.base_level_products else rule.level
        shape = (_columns(area), _SIGMAS.get(level, f"p{100 * level:g}"), rule.band_width_pct)
        cells = groups.setdefault(shape, {}).setdefault(day, {})
        for cell in table:
            cells[cell["month"], area, cell["band"], cell["block"]] = cell["requirement_mw"]
    for (areas, sigma, width), days in groups.items():
        stem = f"3-2_RequirementTable_{sigma.replace('σ', 'sigma')}_{100 // width}bands"
        for edition in _editions(days):
            title = f"3-2_({sigma}-{sigma}){sigma}RequirementTable_[MW]"
            yield _name(stem, areas, edition), [[title], *_tertiary2_lines(edition, areas, width)]


def _tertiary2_lines(edition: _Edition, areas: tuple[str, ...], width_pct: int) -> Lines:
    """A table per area, one below another, with the months side by side."""
    lines: Lines = []
    months, hours = edition.months, [f"{hour}～{hour + 3}時" for hour in range(0, 24, 3)]
    for area in areas:
        name = AREAS[area].name_ja
        lines.append([cell for m in months for cell in (f"{name} {m.year}/{m.month}", *hours)])
        for band in range(1, 100 // width_pct + 1):
            label = f"{(band - 1) * width_pct}～{band * width_pct}%"
            lines.append([])
            for month in months:
                lines[-1] += [
                    label,
                    *(edition.cells.get((month, area, band, b)) for b in range(1, 9)),
                ]
    return lines


def _padded(lines: Lines) -> Lines:
    width = max(map(len, lines))
    return [line + [None] * (width - len(line)) for line in lines]
