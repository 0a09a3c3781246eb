"""Marking the results whose inputs have changed since they were made.

Each result row names its basis, the rows of `marts.result_inputs` that give the digests of its
inputs at the time. The marked tables are stored in schema `results` and read through views in
`marts`, so the mark goes by itself when the inputs change back or the result is made again.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from typing import Any, TypeVar

from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.catalog.assessment import READINGS
from deltakw.rules import load_rules
from deltakw.store.bases import (
    LARGEST_UNIT,
    RULES,
    SOURCES,
    Stretch,
    overlay_basis,
    settlement_basis,
)
from deltakw.store.database import MARKED, Connection, as_arrow, insert, registered
from deltakw.store.home import Home
from deltakw.store.inputs import StoredInputs
from deltakw.store.readings import Readings
from deltakw.store.results import Change
from deltakw.store.warehouse import records
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

Key = TypeVar("Key")
_STRETCH = 'input, subject, start, "end"'
_POOL_FEEDS = ("units", "outages", "system_capacity")
_IN_USE = " union ".join(
    f"select basis_id from results.{name}" for name, by in MARKED.items() if not by
)


def make_bases(
    db: Connection,
    home: Home,
    wanted: Mapping[Key, Iterable[Stretch]],
    inherited: Mapping[Key, list[str]] | None = None,
) -> tuple[dict[Key, str], Change]:
    """The id of each basis as the inputs now stand, and the change that records them.

    A basis also takes in the `inherited` ones, as they stood when those were made.
    """
    stretches, inherited = {key: set(own) for key, own in wanted.items()}, inherited or {}
    known = _digests(db, home, set().union(*stretches.values()))
    earlier = defaultdict(set)
    for basis, *row in db.execute(
        f"select basis_id, {_STRETCH}, digest from marts.result_inputs "
        "where basis_id in (select unnest(?))",
        [["", *{name for own in inherited.values() for name in own}]],
    ).fetchall():
        earlier[basis].add(tuple(row))
    ids, bases = {}, {}
    for key, own in stretches.items():
        now = {(*each, known[each]) for each in own}
        rows = sorted(now.union(*(earlier[name] for name in inherited.get(key, ()))))
        ids[key] = digest(rows)
        bases[ids[key]] = rows
    names = ("basis_id", *Stretch._fields, "digest")
    new = [dict(zip(names, (b, *row), strict=True)) for b, rows in bases.items() for row in rows]
    return ids, Change("result_inputs", new, ("basis_id",))


def settlement_stretches(
    db: Connection, month: date, resources: Iterable[str]
) -> dict[str, list[Stretch]]:
    def pairs(query: str) -> dict[str, Any]:
        return dict(db.execute(query, {"month": month}).fetchall())

    during = '"end" > $month and start < $month + interval 1 month'
    moves = f"""(select resource, substitute, product from raw.substitutions semi join
        (from raw.awards where {during}) using (resource, product, start))"""
    looking_back = pairs(
        f"""select resource, true from raw.prime_calls where {during}
        union select resource, true from raw.waivers where start < $month and "end" > $month"""
    )
    areas = pairs(
        f"""select resource, area from raw.resources semi join (
            select resource, product from raw.awards where {during}
            union select substitute, product from {moves}
        ) as held on held.resource = resources.resource and product in ('primary', 'composite')"""
    )
    partners = pairs(
        f"""select one, list(other) from (
            select resource as one, substitute as other from {moves}
            union select substitute, resource from {moves}
        ) group by one"""
    )
    return {
        n: settlement_basis(n, month, n in looking_back, areas.get(n), partners.get(n, ()))
        for n in resources
    }


def settlement_bases(
    db: Connection, home: Home, month: date, resources: Iterable[str]
) -> tuple[dict[str, str], Change]:
    return make_bases(db, home, settlement_stretches(db, month, resources))


def mark_stale(db: Connection, home: Home) -> None:
    """List the bases in use whose inputs now have other digests."""
    rows = db.execute(
        f"select basis_id, digest, {_STRETCH} from marts.result_inputs "
        f"where basis_id in ({_IN_USE})"
    ).fetchall()
    now = _digests(db, home, {Stretch(*row[2:]) for row in rows})
    changed = defaultdict(set)
    with suppress(DeltakwError):  # the run that uses a broken overlay says what is wrong with it
        rules = load_rules(home.settings().rules)
        for each in (each for each in now if each.input.startswith(f"{RULES}, {rules.name},")):
            now[each] = "edited" * ([each] != overlay_basis(each.subject, each.start.date(), rules))
    for basis, then, *stretch in rows:
        if now[Stretch(*stretch)] != then:
            changed[basis].add(stretch[0].split(",")[0])
    db.execute("delete from raw.stale")
    stale = [
        {
            "basis_id": basis,
            "changed": sorted(names),
            "stale_note": Message("store-stale", inputs=sorted(names)),
        }
        for basis, names in changed.items()
    ]
    insert(db, "raw.stale", stale)


def _digests(db: Connection, home: Home, stretches: set[Stretch]) -> dict[Stretch, str]:
    """Each stretch's digest. It is worked out again only if a file that reaches it changed."""
    of_rules = {each: "" for each in stretches if each.input.startswith(f"{RULES},")}
    if not (stretches := stretches - of_rules.keys()):
        return of_rules
    feeds = [
        {
            "input": name,
            "feed": feed,
            "timed": bool(FEEDS[feed].time_column) and feed != "lfc_commands",
        }
        for name in {each.input for each in stretches}
        for feed in (_POOL_FEEDS if name.startswith(LARGEST_UNIT) else SOURCES[name].feeds)
    ]
    with (
        registered(db, "asked", as_arrow([each._asdict() for each in stretches])),
        registered(db, "input_feeds", as_arrow(feeds)),
    ):
        rows = records(
            db,
            f"""
            with reaching as (
                select input, start, "end",
                       md5(coalesce(string_agg(file_id order by precedence), '')) as files
                from (select distinct input, start, "end" from asked) join input_feeds using (input)
                left join raw.files as file on file.feed = input_feeds.feed and not coalesce(
                    timed and (first_time >= "end" or last_time < start), false
                )
                group by all
            )
            select {_STRETCH}, files, digest
            from asked join reaching using (input, start, "end")
            left join raw.digests using ({_STRETCH}, files)
            """,
        )
    unknown = defaultdict(list)
    for row in rows:
        if row["digest"] is None:
            unknown[row["input"]].append(row)
    for name, own in unknown.items():
        of = _of_readings if FEEDS.get(name) in READINGS else _of_rows
        found = (_of_shares if name.startswith(LARGEST_UNIT) else of)(db, home, name, own)
        for index, row in enumerate(own):
            row["digest"] = found.get(index, "")
    if fresh := [row for own in unknown.values() for row in own]:
        with registered(db, "fresh", as_arrow(fresh)):
            db.execute(
                f"delete from raw.digests where ({_STRETCH}) in (select {_STRETCH} from fresh)"
            )
        insert(db, "raw.digests", fresh)
    return of_rules | {
        Stretch(*(row[name] for name in Stretch._fields)): row["digest"] for row in rows
    }


def _of_rows(db: Connection, home: Home, name: str, own: list[dict[str, Any]]) -> dict[int, str]:
    """MD5, since it must outlast DuckDB's versions. Empty cells are left out of it."""
    source = SOURCES[name]
    said = ", ".join(f"'{column}=' || {value}" for column, value in source.values.items())
    spans = [
        {"n": n, "of": r["subject"], "a": r["start"], "z": r["end"]} for n, r in enumerate(own)
    ]
    with registered(db, "spans", as_arrow(spans)):
        found = db.execute(
            f"""
            with given as (
                select {source.subject} as subject, {source.start} as since, {source.end} as until,
                       concat_ws('|', {said}) as said
                from {source.table} where {source.start} < $z and {source.end} > $a
            )
            select n, left(md5(sum(md5_number_lower(concat(epoch_us(since), said)))::varchar), 16)
            from given join spans on subject = spans.of and since < z and until > a
            where said <> '' group by n
            """,
            {"a": min(each["a"] for each in spans), "z": max(each["z"] for each in spans)},
        )
        return dict(found.fetchall())


def _of_readings(
    db: Connection, home: Home, name: str, own: list[dict[str, Any]]
) -> dict[int, str]:
    readings = Readings(db, home.path)
    found: dict[int, str] = {}
    for period in {(row["start"], row["end"]) for row in own}:
        asked = {
            n: row["subject"] for n, row in enumerate(own) if (row["start"], row["end"]) == period
        }
        pieces = readings.pieces(name, list(asked.values()), *period)
        found |= {n: readings.digest(pieces[subject]) for n, subject in asked.items()}
    return found


def _of_shares(db: Connection, home: Home, name: str, own: list[dict[str, Any]]) -> dict[int, str]:
    """Of the share itself: an outage of a small unit is no change to it."""
    pools, rules = StoredInputs(db, home).pools(), load_rules(name.split(", ")[1])

    def of(area: str, day: date) -> str:
        try:
            share = pools.share(area, day, rules.at(day, area))
        except DeltakwError:
            return "in part"
        return digest(share.contingency_mw, share.standing.status)

    return {n: of(row["subject"], row["start"].date()) for n, row in enumerate(own)}
