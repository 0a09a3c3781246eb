"""Time and peak memory of `deltakw assess` on synthetic resources, awarded all September.

    python -m benchmarks.assessment [--resources 250 500 1000] [--by-time]

Each resource has a meter reading a minute, a command every five and an award every three hours.
Half have GF on, a quarter are demand, and every tenth under-delivers on one day in five.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import duckdb

from benchmarks.measure import measure
from deltakw.store.warehouse import connect, literal

_MINUTES = 30 * 1440
_MACROS = """
create macro name(r) as printf('synthetic-%04d', r);
create macro moment(m) as timestamp '2026-09-01' + to_minutes(m);
create macro asked(r, m) as (hash(r, m // 30) % 11 * 1000)::double;
create macro delivered(r, m) as
    asked(r, m) * if(r % 10 = 0 and m // 1440 % 5 = 0, 0.6, 1)
    + (hash(r, m, 1) % 801)::double - 400;
"""
_FEEDS = {  # minutes between rows, and the columns
    "resources": (
        _MINUTES,
        "'tokyo' as area, if(r % 4 = 1, 'demand', 'generator') as kind, "
        "if(r % 2 = 0, 'on', 'off') as gf",
    ),
    "awards": (
        180,
        "'tertiary1' as product, moment(m) as start, moment(m + 180) as \"end\", "
        "10000 as awarded_kw, (100 + hash(r, m) % 400) / 100 as price_yen_per_kw",
    ),
    "plans": (30, "moment(m) as slot_start, 50000 as plan_kw, 70000 as upper_limit_kw"),
    "commands": (5, 'moment(m) as "timestamp", asked(r, m) as command_kw'),
    "meter": (
        1,
        'moment(m) as "timestamp", 50000 + if(r % 4 = 1, -1, 1) * delivered(r, m) as power_kw',
    ),
    "energy_prices": (
        _MINUTES,
        "moment(m) as start, 14.2 as v1_yen_per_kwh, 11.8 as v2_yen_per_kwh",
    ),
}


def write_feeds(folder: Path, resources: int, by_time: bool) -> None:
    db = duckdb.connect(config={"memory_limit": "1GB", "temp_directory": str(folder / ".spill")})
    db.execute(_MACROS)
    for feed, (step, columns) in _FEEDS.items():
        rows = _MINUTES // step
        r, n = (
            (f"i % {resources}", f"i // {resources}")
            if by_time
            else (f"i // {rows}", f"i % {rows}")
        )
        source = f"select {r} as r, ({n}) * {step} as m from range({resources * rows}) as t(i)"
        path = literal(folder / f"synthetic_{feed}.parquet")
        db.execute(f"copy (select name(r) as resource, {columns} from ({source})) to {path}")
    db.close()


def timed(*words: object) -> str:
    """A command's wall and processor seconds and peak MiB, as columns of the table."""
    used = sum(os.times()[2:4])
    run = measure(sys.executable, "-m", "orchestration.cli", *words)
    return f"{run.seconds:8.0f}  {sum(os.times()[2:4]) - used:5.0f}  {run.peak_mib:4.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--resources", type=int, nargs="+", default=[250, 500, 1000])
    parser.add_argument("--by-time", action="store_true", help="order rows by time, not resource")
    args = parser.parse_args()
    print("resources  points (M)  ingest s  CPU s   MiB  assess s  CPU s   MiB  slots failed")
    for resources in args.resources:
        with tempfile.TemporaryDirectory() as scratch:
            feeds, home = Path(scratch, "feeds"), Path(scratch, "home")
            feeds.mkdir()
            write_feeds(feeds, resources, args.by_time)
            ingest = timed("ingest", *feeds.glob("*.parquet"), "--home", home)
            assess = timed("assess", "--month", "2026-09", "--home", home)
            with connect(home) as warehouse:
                [(slots, failed)] = warehouse.execute(
                    "select count(passed), count(*) filter (not passed) from marts.assessment_slots"
                ).fetchall()
            assert slots == resources * _MINUTES // 30, "some slots were not assessed"
        points = resources * _MINUTES / 1e6
        print(f"{resources:9}  {points:10.1f}  {ingest}  {assess}  {failed:12,}", flush=True)


if __name__ == "__main__":
    main()
