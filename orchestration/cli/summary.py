"""What `run` prints at its end: the volumes, what changed, and what needs a decision."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from deltakw.analysis.overview import mean_volumes, refused_files, stale_results
from deltakw.grid.reference import PRODUCTS
from deltakw.report.week import Row, Week, published_week
from deltakw.report.weekly.changes import since_last_week
from deltakw.report.words import Words
from deltakw.sizing.influence import exclude_arguments, split_warnings
from deltakw.store.warehouse import recaller, records
from deltakw.support import terminal
from deltakw.support.messages import Message
from orchestration.cli.output import print_section, print_table, print_title

_NOTES_SHOWN = 20
_LINES_SHOWN = 5


def print_summary(
    db: DuckDBPyConnection,
    rules: str,
    rules_chosen: bool,
    days: tuple[date, date],
    request: dict[str, Any],
) -> None:
    """`request` has the `areas` and `products` that the run sized."""
    first, last = days
    rows = records(
        db,
        """
        select area, product, block_minutes, requirement_mw, status, note, warning, synthetic,
               week_start, tendered_mw
        from marts.procurement
        where rules = ? and delivery_date between ? and ?
          and area in ?::varchar[] and product in ?::varchar[]
        order by all
        """,
        [rules, first, last, list(request["areas"]), request["products"]],
    )
    if not rows:
        return
    _print_notes(db, rows)
    title = Message("run-day" if first == last else "run-days", first=first, last=last, rules=rules)
    print_title(title, any(row["synthetic"] for row in rows))
    print_table(mean_volumes(rows), right=PRODUCTS)
    terminal.out("", Message("run-legend"))
    if any(row["tendered_mw"] != row["requirement_mw"] for row in rows):
        print_title(Message("week-tendered_mw"))
        tendered = (row | {"requirement_mw": row["tendered_mw"]} for row in rows)
        print_table(mean_volumes(tendered), right=PRODUCTS)
    week = published_week(db, max(row["week_start"] for row in rows), rules, rules_chosen)
    sized = {(row["area"], row["product"]) for row in rows}
    if first < last:
        print_section(Message("run-since", week=week.start), _changes(db, week, sized))
    else:
        print_section(Message("run-since-day"), _moves(db, rules, last, sized))
    decisions = [*_decisions(db, rows), *[Message("run-decide-rules")] * week.default_rules]
    print_section(Message("run-decide"), decisions)


def _print_notes(db: DuckDBPyConnection, rows: list[Row]) -> None:
    """Each reason once, with what it applies to; what is unavailable comes first."""
    concerned, recall = defaultdict(set), recaller(db)
    for row in rows:
        for note in row["note"].split("; ") if row["status"] != "ok" else ():
            if getattr(recall(note), "key", "") != "sizing-bands-widened":  # method, no stand-in
                concerned[row["status"], note].add((row["area"], row["product"]))
    ordered = sorted(
        concerned.items(), key=lambda item: (item[0][0] != "unavailable", -len(item[1]))
    )
    for (status, note), pairs in ordered[:_NOTES_SHOWN]:
        areas = sorted({area for area, _ in pairs})
        products = sorted({product for _, product in pairs}, key=list(PRODUCTS).index)
        terminal.tell(status, Message("run-note", products=products, areas=areas, note=note))
    if len(ordered) > _NOTES_SHOWN:
        terminal.err(Message("run-more-reasons", count=len(ordered) - _NOTES_SHOWN))


def _changes(db: DuckDBPyConnection, week: Week, sized: set[tuple[str, str]]) -> list[str]:
    """The report's causes of change, the weightiest first."""
    words = Words(db, terminal.wording().language)
    last, _, comparison = since_last_week(db, week, words, sized)
    if not last.volumes:
        return [Message("run-no-last-week", week=last.start)]
    lines: list[str] = []
    for change in comparison.changes:
        moves = (change[end] for end in ("least", "greatest") if change[end] is not None)
        sizes = terminal.say(Message("status-to")).join(
            dict.fromkeys(f"{mw:+,.1f}" for mw in moves)
        )
        said = {name: change[name] for name in ("reason", "areas", "products")}
        lines.append(Message("run-moved" if sizes else "run-changed", sizes=sizes, **said))
    if more := len(lines[_LINES_SHOWN:]):
        lines[_LINES_SHOWN:] = [Message("run-more-in-report", count=more)]
    return lines or [Message("week-no_changes", week=last.start)]


def _moves(db: DuckDBPyConnection, rules: str, day: date, sized: set[tuple[str, str]]) -> list[str]:
    """One day's largest moves in mean MW from the same weekday before, on the blocks both have."""
    moves = records(
        db,
        """
        select area, product, avg(before.requirement_mw) as before, avg(now.requirement_mw) as now
        from marts.procurement as now
        join marts.procurement as before using (rules, area, product, block, block_minutes)
        where rules = $rules and now.delivery_date = $day and before.delivery_date = $day - 7
          and now.requirement_mw + before.requirement_mw is not null
        group by all order by all
        """,
        {"rules": rules, "day": day},
    )
    moves = [each for each in moves if (each["area"], each["product"]) in sized]
    if not moves:
        return [Message("run-no-last-day")]
    moves.sort(key=lambda each: -abs(each["now"] - each["before"]))
    moved = [each for each in moves if abs(each["now"] - each["before"]) >= 0.05]
    lines: list[str] = [Message("run-day-moved", **each) for each in moved[:_LINES_SHOWN]]
    return lines + [Message("run-smaller-moves", count=len(moved) - len(lines))] * (
        len(moved) > len(lines)
    )


def _decisions(db: DuckDBPyConnection, rows: list[Row]) -> Iterator[str]:
    if lacking := sum(row["status"] == "unavailable" for row in rows):
        yield Message("run-decide-unavailable", count=lacking)
    doubted: dict[tuple[str, ...], dict[str, None]] = defaultdict(dict)
    for row in rows:
        for warning in split_warnings(row["warning"]):
            doubted[exclude_arguments(terminal.say(warning))][row["product"]] = None
    doubted.pop((), None)
    for arguments, products in list(doubted.items())[:_LINES_SHOWN]:
        yield Message("run-decide-doubt", area=arguments[2], products=list(products))
        yield f"  {terminal.command(*arguments)}"
    if len(doubted) > _LINES_SHOWN:
        yield Message("run-more-in-report", count=len(doubted) - _LINES_SHOWN)
    status = terminal.command("status")
    if refused := refused_files(db):
        yield Message("run-decide-refused", count=len(refused), command=status)
    if stale := stale_results(db):
        yield Message("run-decide-stale", count=len(stale), command=status)
