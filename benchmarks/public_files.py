"""Many small files: ten areas' でんき予報 and エリア需給 into a new home, then one more day.

    python -m benchmarks.public_files [--months 3 12 24] [--repeats 3] [--folder DIR]

The files are synthetic, and are kept between runs. One more day is each area's でんき予報 for that
day and its エリア需給 for the month so far. It is timed as a whole `deltakw ingest`, which also
gates, models and publishes all that is stored, and as the store's loading and screening alone.
"""

import argparse
import os
import shutil
import sys
import time
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median

from benchmarks.measure import Measured, measure
from benchmarks.operators import public_files
from deltakw.grid.periods import add_months
from deltakw.grid.reference import AREAS
from deltakw.store.home import Home
from deltakw.store.inbox import ingest_inbox
from deltakw.store.store import Store
from deltakw.store.warehouse import connect

UNTIL = date(2026, 4, 1)
LAST = date(2026, 3, 15)
"""Of the first ingest. The days after it are in the same month and fiscal year at every size."""


@dataclass(frozen=True)
class Size:
    months: int
    files: int
    first: Measured
    day_s: float
    day_in_store_s: float


def deliver(home: Home, files: list[Path]) -> None:
    for path in files:
        os.link(path, home.inbox / path.name)
    os.sync()


def ingest(home: Home, files: list[Path]) -> Measured:
    deliver(home, files)
    return measure(sys.executable, "-m", "orchestration.cli", "ingest", "--home", home.path)


def load(home: Home, files: list[Path]) -> float:
    deliver(home, files)
    started = time.perf_counter()
    with Store.open(home) as store:
        loaded = ingest_inbox(store)[0].loaded
    if len(loaded) != len(files):
        raise SystemExit(f"{len(loaded)} of {len(files)} files were loaded")
    return time.perf_counter() - started


def check_whole(home: Home, days: int) -> None:
    with connect(home.path) as warehouse:
        found = warehouse.execute(
            "select (select count(*) from marts.telemetry), count(demand_actual_mw) "
            "from marts.slot_inputs"
        ).fetchone()
    if found != (wanted := (len(AREAS) * days * 288, len(AREAS) * days * 48)):
        raise SystemExit(f"the warehouse has {found} samples and slots, not {wanted}")


def at_size(folder: Path, months: int, repeats: int) -> Size:
    home, first = Home(folder / "public-home"), add_months(UNTIL, -months)
    shutil.rmtree(home.path, ignore_errors=True)
    home.inbox.mkdir(parents=True)
    home.settings_file.write_text("inbox_settle_s = 0\n")
    files = public_files(folder / "public", first, LAST)
    whole = ingest(home, files)
    days = [LAST + timedelta(days=n + 1) for n in range(2 * repeats)]
    later = [public_files(folder / "public", day, day) for day in days]
    in_store = [load(home, each) for each in later[:repeats]]
    commands = [ingest(home, each).seconds for each in later[repeats:]]
    check_whole(home, (days[-1] - first).days + 1)
    shutil.rmtree(home.path)
    return Size(months, len(files), whole, median(commands), median(in_store))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--months", type=int, nargs="+", default=[3, 12, 24])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", type=Path, default=Path(__file__).with_name(".data"))
    args = parser.parse_args()
    os.environ.pop("DELTAKW_CACHE", None)
    print("| months | files | new home, s | peak MiB | one more day, s | of it, the store, s |")
    print("| ---: " * 6 + "|")
    sizes = []
    for months in sorted(set(args.months)):
        sizes.append(size := at_size(args.folder.resolve(), months, args.repeats))
        print(
            f"| {months} | {size.files:,} | {size.first.seconds:.1f} | {size.first.peak_mib:,.0f} "
            f"| {size.day_s:.1f} | {size.day_in_store_s:.2f} |",
            flush=True,
        )
    for small, large in pairwise(sizes):
        each_ms = 1000 * (large.first.seconds - small.first.seconds) / (large.files - small.files)
        print(
            f"{large.months} months ÷ {small.months}: files {large.files / small.files:.2f}, "
            f"new home {large.first.seconds / small.first.seconds:.2f} "
            f"({each_ms:.1f} ms for each further file), one more day "
            f"{large.day_s / small.day_s:.2f}, "
            f"in the store {large.day_in_store_s / small.day_in_store_s:.2f}"
        )


if __name__ == "__main__":
    main()
