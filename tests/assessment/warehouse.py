"""Feeds written in a few lines, assessed through the real SQL models without starting dbt."""

import tempfile
from collections import defaultdict
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from pathlib import Path

import duckdb
import jinja2
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.assessment.parameters import load_parameters
from deltakw.assessment.tables import SCHEMAS
from deltakw.feeds.catalog.assessment import FEEDS, READINGS
from deltakw.store.assessment.month import assess_month
from deltakw.store.assessment.working import Working
from deltakw.store.database import insert, stored_name
from deltakw.store.readings import write_part
from deltakw.support.dictionary import DBT_PROJECT, described_tables

MODELS = DBT_PROJECT / "models" / "assessment"
AUGUST = date(2026, 8, 1)
MINUTE = timedelta(minutes=1)
SLOT = 30 * MINUTE


def at(text):
    """`10:05` is on Wednesday 5 August 2026; `08-06 10:05` and full ISO times are as they say."""
    if isinstance(text, datetime):
        return text
    prefix = {0: "2026-08-05 ", 1: "2026-", 2: ""}[text.count("-")]
    return datetime.fromisoformat(prefix + text)


def steps(start, end, step):
    return [at(start) + n * step for n in range((at(end) - at(start)) // step)]


@cache
def models():
    ordered = {}

    def ref(name):
        if name not in ordered:
            template = jinja2.Template((MODELS / f"{name}.sql").read_text(encoding="utf-8"))
            ordered[name] = template.render(ref=ref, source="{}.{}".format)
        return f"intermediate.{name}"

    for path in sorted(MODELS.glob("*.sql")):
        ref(path.stem)
    kinds = dict.fromkeys(("periods", "spells", "moves", "duties"), "table")
    return [
        f"create {kinds.get(name, 'view')} intermediate.{name} as {sql}"
        for name, sql in ordered.items()
    ]


class Feeds:
    """Rows of each feed. The helpers write to the resource named last."""

    def __init__(self):
        self.rows = defaultdict(list)
        self.file = 1
        self.series = []

    def add(self, feed, **row):
        self.rows[feed].append({"resource": self.name, "file": self.file} | row)
        return self

    def later_file(self):
        self.file += 1
        return self

    def resource(self, name, kind="generator", area="tokyo", **more):
        self.name = name
        return self.add("resources", kind=kind, area=area, **more)

    def award(self, start="10:00", end="10:30", kw=1000, price="10", product="tertiary1", **more):
        row = {"awarded_kw": kw, "price_yen_per_kw": price, "product": product}
        return self.add("awards", start=start, end=end, **row, **more)

    def plan(self, start="10:00", end="10:30", kw=5000, upper=10_000, **more):
        for slot in steps(start, end, SLOT):
            self.add("plans", slot_start=slot, plan_kw=kw, upper_limit_kw=upper, **more)
        return self

    def command(self, time, kw, **more):
        return self.add("commands", timestamp=time, command_kw=kw, **more)

    def meter(self, start="10:00", end="10:30", kw=5000, step=MINUTE):
        """`kw` is one value, or one for each step."""
        times = steps(start, end, step)
        for time, value in zip(
            times, kw if isinstance(kw, list) else [kw] * len(times), strict=True
        ):
            self.add("meter", timestamp=time, power_kw=value)
        return self

    def seconds(self, feed, start, values, step=1, subject=None):
        """A reading of a feed of `READINGS` at each step; NaN is no reading."""
        values = np.asarray(values, dtype=float)
        times = np.datetime64(at(start), "us") + (np.arange(len(values)) * step * 1e6).astype(int)
        known = ~np.isnan(values)
        self.series.append((feed, subject or self.name, times[known], values[known], self.file))
        return self

    def price(self, v1="20", v2="8", start="08-01 00:00", **more):
        return self.add("energy_prices", start=start, v1_yen_per_kwh=v1, v2_yen_per_kwh=v2, **more)

    def call(self, kw, start="10:00", end="10:30"):
        return self.add("prime_calls", start=start, end=end, called_kw=kw)

    def customer(self, name, retailer="north", voltage="high", **more):
        return self.add("customers", customer=name, retailer=retailer, voltage=voltage, **more)

    def energy(self, customer, start, end, kwh, minutes=30):
        for time in steps(start, end, minutes * MINUTE):
            row = {"customer": customer, "minutes": minutes, "energy_kwh": kwh}
            self.add("customer_energy", start=time, **row)
        return self

    def pattern(self, name, customers, tested=6000, product="tertiary1", **more):
        key = {"quarter": date(2026, 7, 1), "pattern": name}
        for customer in customers:
            self.add("pattern_customers", customer=customer, **key)
        return self.add("patterns", product=product, tested_kw=tested, **key, **more)

    def table(self, feed):
        convert = {"time": at, "decimal": Decimal}
        columns = {
            column.name: [
                None if value is None else convert.get(column.kind, lambda same: same)(value)
                for value in (row.get(column.name) for row in self.rows[feed.name])
            ]
            for column in feed.columns
        }
        files = pa.array([row["file"] for row in self.rows[feed.name]], pa.int64())
        return pa.table(columns, schema=feed.schema).append_column("precedence", files)

    def store(self, connection, folder, feed):
        tables = [self.table(feed).drop_null()] + [
            pa.table(
                [[subject] * len(times), times, values, [file] * len(times)],
                [*feed.schema.names, "precedence"],
            )
            for name, subject, times, values, file in self.series
            if name == feed.name and len(times)
        ]
        rows = pa.concat_tables(tables).sort_by([(name, "ascending") for name in feed.key])
        connection.execute(
            f"""create table raw.{feed.name} (feed varchar, subject varchar, first_time timestamp,
            last_time timestamp, path varchar, first_row bigint, readings bigint, digest ubigint,
            precedence bigint)"""
        )
        for file in rows["precedence"].unique().to_pylist():
            index = write_part(folder, str(file), feed, rows.filter(pc.field("precedence") == file))
            insert(
                connection,
                f"raw.{feed.name}",
                index.append_column("precedence", [[file] * len(index)]),
            )

    def assess(self, rules="original", month=AUGUST, **overrides):
        connection = duckdb.connect(config={"threads": 1})
        connection.execute("create schema raw; create schema intermediate; create schema marts")
        connection.execute("create schema results")
        folder = tempfile.TemporaryDirectory()
        for feed in FEEDS:
            if feed in READINGS:
                self.store(connection, Path(folder.name), feed)
                continue
            connection.register("feed", self.table(feed))
            latest = "".join(f'arg_max("{name}", precedence) as "{name}",' for name in feed.values)
            if feed.name == "awards":
                latest += """arg_max({"end": "end", "kw": awarded_kw}, "end") as longest,"""
            key = ", ".join(f'"{name}"' for name in feed.key)
            connection.execute(
                f"""create table raw.{feed.name} as
                select {key}, {latest} max(precedence) as precedence from feed group by {key}"""
            )
        connection.execute("create table raw.files (feed varchar, synthetic boolean)")
        for table in (*SCHEMAS, "messages", "result_inputs"):
            columns = (f'"{f.name}" {f.data_type}' for f in described_tables()[table].fields)
            connection.execute(f"create table {stored_name(table)} ({', '.join(columns)})")
        connection.execute("create view marts.settlement as from results.settlement")
        for model in models():
            connection.execute(model)
        working = Working(connection, month, rules)
        with folder:
            assess_month(working, Path(folder.name), load_parameters(rules, overrides))
        return Results(working)


class Results:
    def __init__(self, working):
        self.connection, self.schema = working.db, working.schema

    def rows(self, table, resource=None):
        rows = self.connection.sql(f"from {self.schema}.{table} order by all").to_arrow_table()
        return [row for row in rows.to_pylist() if resource in (None, row.get("resource"))]

    def values(self, table, resource, *columns):
        """The columns of a resource's rows: tuples, or plain values if there is one column."""
        picked = [tuple(row[name] for name in columns) for row in self.rows(table, resource)]
        return picked if len(columns) > 1 else [value for (value,) in picked]

    def slots(self, resource, *columns):
        return self.values("assessment_slots", resource, *columns)

    def month(self, resource, *columns):
        (only,) = self.values("settlement", resource, *columns)
        return only

    def findings(self, resource):
        return sorted(self.values("assessment_findings", resource, "finding"))
