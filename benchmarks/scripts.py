"""The 一次 and 二次① percentiles as an analyst would script them, and as deltakw takes them.

    python -m benchmarks.scripts pandas|polars|duckdb|read|deltakw JOB.json

Each prints JSON: the figures by area, product and block, and the seconds the work took once the
libraries were loaded. The scripts read a window's telemetry only, with no gates or storage.
"""

import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from typing import Any

X = "residual_demand_mw"
Figures = dict[str, float]


def _rank(count: Any) -> Any:
    return (9987 * count + 9999) // 10_000


def with_pandas() -> Callable[[list[str]], Figures]:
    import numpy as np
    import pandas as pd

    def read(path: str) -> Any:
        if path.endswith(".csv"):
            return pd.read_csv(path, engine="pyarrow", usecols=["timestamp", X])
        return pd.read_parquet(path, columns=["timestamp", X])

    def figures(paths: list[str]) -> Figures:
        # On a full grid a fixed window is quicker than one of time.
        x = pd.concat(map(read, paths)).set_index("timestamp")[X].asfreq("1s")
        short = x.rolling(600, center=True, min_periods=570).mean().where(x.notna())
        long = x.rolling(1800, center=True, min_periods=1710).mean()
        block, found = x.index.hour // 3 + 1, {}
        for product, samples in (("primary", x - short), ("secondary1", short - long)):
            for number, group in samples.groupby(block):
                values = group.dropna().to_numpy()
                index = _rank(len(values)) - 1
                found[f"{product} {number}"] = float(np.partition(values, index)[index])
        return found

    return figures


def with_polars() -> Callable[[list[str]], Figures]:
    import polars as pl

    def figures(paths: list[str]) -> Figures:
        def mean(width: int) -> Any:
            return pl.col(X).rolling_mean(width, center=True, min_samples=width * 95 // 100)

        def ranked(name: str) -> Any:
            values = pl.col(name).drop_nulls()
            count = pl.col(name).count().cast(pl.Int64)
            return values.top_k(count - _rank(count) + 1).min()

        rows = pl.scan_parquet(paths, hive_partitioning=False).select("timestamp", X).collect()
        blocks = (
            rows.set_sorted("timestamp")
            .upsample("timestamp", every="1s")
            .lazy()
            .with_columns(short=mean(600), long=mean(1800))
            .filter(pl.col(X).is_not_null())
            .select(
                block=pl.col("timestamp").dt.hour() // 3 + 1,
                primary=pl.col(X) - pl.col("short"),
                secondary1=pl.col("short") - pl.col("long"),
            )
            .group_by("block")
            .agg(ranked("primary"), ranked("secondary1"))
            .collect()
        )
        return {
            f"{p} {row['block']}": row[p]
            for row in blocks.to_dicts()
            for p in ("primary", "secondary1")
        }

    return figures


_SQL = f"""
with rows as materialized (select timestamp, {X} as x from read_parquet($paths)),
seconds as (
    select unnest(range(min(timestamp) - interval 16 minute, max(timestamp) + interval 16 minute,
                        interval 1 second)) as timestamp
    from rows
),
grid as (
    select timestamp, x, sum(coalesce(x, 0)) over running as total, count(x) over running as n
    from seconds left join rows using (timestamp)
    window running as (order by timestamp rows unbounded preceding)
),
sums as (
    select hour(timestamp) // 3 + 1 as block, x,
           lead(n, 299) over w - lag(n, 301) over w as short_n,
           lead(n, 899) over w - lag(n, 901) over w as long_n,
           lead(total, 299) over w - lag(total, 301) over w as short_sum,
           lead(total, 899) over w - lag(total, 901) over w as long_sum
    from grid window w as (order by timestamp)
),
samples as (
    select block, if(short_n >= 570, x - short_sum / short_n, null) as p,
           if(short_n >= 570 and long_n >= 1710, short_sum / short_n - long_sum / long_n, null) as s
    from sums where x is not null
)
select block,
       max(p, 2000)[count(p) - (9987 * count(p) + 9999) // 10000 + 1],
       max(s, 2000)[count(s) - (9987 * count(s) + 9999) // 10000 + 1]
from samples group by block
"""


def with_duckdb() -> Callable[[list[str]], Figures]:
    import duckdb

    def figures(paths: list[str]) -> Figures:
        rows = (
            duckdb.connect()
            .execute("set enable_progress_bar = false")
            .execute(_SQL, {"paths": paths})
            .fetchall()
        )
        return {
            f"{p} {row[0]}": row[i] for row in rows for i, p in ((1, "primary"), (2, "secondary1"))
        }

    return figures


def only_reading() -> Callable[[list[str]], Figures]:
    import pyarrow.parquet as pq

    def figures(paths: list[str]) -> Figures:
        with ThreadPoolExecutor(2) as pool:
            list(
                pool.map(
                    lambda path: pq.ParquetFile(path, memory_map=True).read(["timestamp", X]), paths
                )
            )
        return {}

    return figures


def _script(
    make: Callable[[], Callable[[list[str]], Figures]], job: dict[str, Any]
) -> tuple[Figures, float]:
    figures, started = make(), time.perf_counter()
    found = {
        f"{area} {key}": value
        for area, paths in job["files"].items()
        for key, value in figures(paths).items()
    }
    return found, time.perf_counter() - started


def _deltakw(job: dict[str, Any]) -> tuple[Figures, float]:
    """The pipeline's own sizing step, evidence included, with its cache off."""
    import pandas  # noqa: F401  (Arrow would load it on first use, inside the timing)

    from deltakw.rules import load_rules
    from deltakw.sizing.kernel import SLIDE
    from deltakw.sizing.request import Request
    from deltakw.sizing.tables import AreaTask, normal_tables
    from deltakw.store.home import Home
    from deltakw.store.sizing import inputs_for
    from deltakw.store.store import Store

    days = (date.fromisoformat(job["week"]),)
    request = Request(load_rules(), days, tuple(job["files"]), ("primary", "secondary1"))
    with Store.open(Home.locate(job["home"])) as store:
        SLIDE.load()  # which imports numba and SciPy
        started = time.perf_counter()
        tasks = (AreaTask(inputs_for(store, request).area(a), request) for a in request.areas)
        tables = {k: t for own in store.executor.map(normal_tables, tasks) for k, t in own.items()}
        seconds = time.perf_counter() - started
    return {
        f"{k.area} {k.product} {f.block}": f.normal_mw or 0 for k, t in tables.items() for f in t
    }, seconds


if __name__ == "__main__":
    scripts = {
        "pandas": with_pandas,
        "polars": with_polars,
        "duckdb": with_duckdb,
        "read": only_reading,
    }
    name, job = sys.argv[1], json.loads(Path(sys.argv[2]).read_text())
    found, seconds = _deltakw(job) if name == "deltakw" else _script(scripts[name], job)
    print(json.dumps({"figures": found, "seconds": seconds}))
