"""The report's first page: the volumes, and what is approximate or missing."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from duckdb import DuckDBPyConnection

from deltakw.analysis.overview import refused_files
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.report.week import Row, Volumes, Week
from deltakw.report.words import Words
from deltakw.sizing.influence import exclude_arguments, split_warnings
from deltakw.store.warehouse import recaller, records
from deltakw.support.terminal import command_line

_REFUSALS_SHOWN = 5
_FIGURE = re.compile(r"(?<![\w.-])(\d+(?:[,.]\d+)*+)(?![\w-])", re.ASCII)  # not part of a date


def volume_tables(week: Week, moves: Mapping[tuple[str, str], float]) -> list[Row]:
    """The mean requirement by area and product; then other volumes, if the rules have them."""
    columns = ["requirement_mw"]
    if any(row["tendered_mw"] != row["requirement_mw"] for row in week.rows):
        columns.append("tendered_mw")
    if any(row["additional_mw"] for row in week.rows):
        columns.append("additional_mw")
    tables = []
    for column in columns:
        cells = {key: _cell(volumes, column) for key, volumes in week.volumes.items()}
        totals = {product: _total(week, product, cells) for product in week.products}
        own_moves = moves if column == "requirement_mw" else {}
        tables.append({"column": column, "cells": cells, "totals": totals, "moves": own_moves})
    return tables


def _cell(volumes: Volumes, column: str) -> Row:
    known = [row[column] for row in volumes.rows if row["requirement_mw"] is not None]
    return {"volumes": volumes, "mean": volumes.mean(column), "peak": max(known, default=None)}


def _total(week: Week, product: str, cells: Mapping[tuple[str, str], Row]) -> Row | None:
    """A sum over areas would mislead unless each has the whole week."""
    own = [cells[area, product] for area in week.areas if (area, product) in cells]
    if len(own) < len(week.areas) or any(
        cell["volumes"].unavailable or len(cell["volumes"].days) < 7 for cell in own
    ):
        return None
    approximate = any(cell["volumes"].approximate for cell in own)
    return {"mean": sum(cell["mean"] for cell in own), "approximate": approximate}


def caveats(connection: DuckDBPyConnection, week: Week, words: Words) -> list[Row]:
    """Each reason once, with what it applies to. What is unavailable comes first."""
    recall = recaller(connection)
    counts = Counter(
        (row["status"], note, key)
        for key, volumes in week.volumes.items()
        for row in volumes.rows
        if row["status"] != "ok"
        for note in row["note"].split("; ")
        if getattr(recall(note), "key", "") != "sizing-bands-widened"  # method, not a stand-in
    )
    alike = defaultdict(list)
    for (status, note, key), count in counts.items():
        pieces = _FIGURE.split(words.say(note))
        alike[status, *pieces[::2]].append((pieces, *key, count))
    rows = []
    for (status, *_), found in alike.items():
        notes, areas, products, blocks = zip(*found, strict=True)
        rows.append(
            {
                "status": status,
                "note": "".join(map(_range, zip(*notes, strict=True))),
                "areas": words.areas(areas, week.areas),
                "products": words.products(products),
                "blocks": sum(blocks),
            }
        )
    return sorted(rows, key=lambda row: (row["status"] != "unavailable", -row["blocks"]))


def _range(pieces: tuple[str, ...]) -> str:
    """One piece of notes that differ only in their figures, such as `65.8–67.1`."""
    if len(set(pieces)) == 1:
        return pieces[0]
    ordered = sorted(pieces, key=lambda figure: float(figure.replace(",", "")))
    return f"{ordered[0]}–{ordered[-1]}"


def doubts(week: Week, words: Words) -> list[str]:
    """The warnings on the week's rows, each once."""
    found = {
        (area, product, line): None
        for (area, product), volumes in week.volumes.items()
        for row in volumes.rows
        for line in split_warnings(row["warning"])
    }
    said = [f"{words.area(a)} {words.products([p])}: {words.say(line)}" for a, p, line in found]
    return [
        f"{text}\n{words('exclude-or-run', command=command_line(*arguments))}"
        if arguments
        else text
        for text in said
        for arguments in [exclude_arguments(text)]
    ]


def absences(connection: DuckDBPyConnection, week: Week, words: Words) -> list[str]:
    """What has no row at all, and the files that could not be read."""
    lines = []
    if areas := set(AREAS) - set(week.areas):
        lines.append(words("week-areas_not_run", names=words.areas(areas, list(AREAS))))
    if products := set(PRODUCTS) - set(week.products):
        lines.append(words("week-products_not_run", names=words.products(products)))
    tertiary2 = [week.volumes.get((area, "tertiary2")) for area in week.areas]
    if any(volumes is None or len(volumes.days) < 7 for volumes in tertiary2):
        lines.append(words("week-tertiary2_waits"))
    refused = refused_files(connection)
    lines += [words("week-refused", reason=file["reason"]) for file in refused[:_REFUSALS_SHOWN]]
    if len(refused) > _REFUSALS_SHOWN:
        count = len(refused) - _REFUSALS_SHOWN
        lines.append(words("week-more", count=count, table="marts.ingested_files"))
    return lines


def history(connection: DuckDBPyConnection, week: Week) -> Row:
    """When the week last changed, how many blocks were revised, and the largest revision."""
    (found,) = records(
        connection,
        """
        with revisions as (
            select *, requirement_mw - lag(requirement_mw) over (
                partition by area, product, delivery_date, block order by revision
            ) as move_mw
            from marts.procurement_history where rules = ? and week_start = ?
        )
        select max(published_at) as published_at,
            first(
                struct_pack(area, product, delivery_date, block, move_mw)
                order by abs(move_mw) desc, delivery_date, block, area, product
            ) filter (move_mw != 0) as largest
        from revisions
        semi join marts.procurement using (rules, area, product, delivery_date, block, revision)
        """,
        [week.rules, week.start],
    )
    statuses = Counter(row["status"] for row in week.rows)
    return found | {"statuses": statuses, "revised": sum(row["revision"] > 1 for row in week.rows)}
