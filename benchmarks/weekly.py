"""The weekly run at full scale: ten areas at one second, against hand-written scripts.

    python -m benchmarks.weekly [--repeats 3] [--only kernel cold weekly history backfill ...]

It needs about 25 GB of disk, and keeps its synthetic data between runs. Contenders take turns, and
a time is the median of the repeats. A script whose figures differ from ours ends the benchmark.
"""

import argparse
import json
import os
import shutil
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import psutil

from benchmarks.data import area_feeds
from benchmarks.measure import Measured, measure
from deltakw.grid.reference import AREAS
from deltakw.store.home import Home
from deltakw.store.store import Store
from deltakw.store.warehouse import connect

WEEK = date(2026, 8, 8)
FIRST, NEW, UNTIL = date(2025, 7, 1), date(2025, 9, 24), date(2025, 10, 1)
"""The week's window. Its last seven days arrive late, so that the weekly run sizes everything."""
RECENT = (date(2026, 7, 25), date(2026, 8, 1))
"""The usual case: the week just ended, which no window reaches yet."""
OLDEST = UNTIL - 10 * (UNTIL - FIRST)
BACKFILL = (date(2025, 8, 30), date(2026, 8, 22))
DELTAKW = (sys.executable, "-m", "orchestration.cli")
STEPS = ("cold", "kernel", "weekly", "history", "backfill", "year", "dask", "large", "small")


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder.resolve(), repeats
        self.runs: dict[str, list[Measured]] = defaultdict(list)

    def feeds(self, first: date, until: date, suffix: str = "csv") -> list[Path]:
        with ThreadPoolExecutor(2) as pool:
            made = pool.map(
                lambda area: area_feeds(self.folder / "feeds", area, first, until, suffix), AREAS
            )
        return [path for paths in made for path in paths]

    def home(self, files: list[Path], like: Path | None = None) -> Path:
        """A scratch home, empty or a copy of `like`, with `files` long settled in its inbox."""
        home = self.folder / "home"
        shutil.rmtree(home, ignore_errors=True)
        if like:
            shutil.copytree(like, home, copy_function=_link_if_unchanging)
        (home / "inbox").mkdir(parents=True, exist_ok=True)
        (home / "deltakw.toml").write_text("inbox_settle_s = 0\n")
        for path in files:
            os.link(path, home / "inbox" / path.name)
            with path.open("rb") as file:  # a script that runs next would find it in memory too
                while file.read(1 << 20):
                    pass
        os.sync()
        return home

    def stored(self, name: str, files: list[Path], like: Path | None = None) -> Path:
        """A home that has ingested `files` and published the week before, made on first use."""
        # One left by an earlier run would hold caches that a change of code has voided.
        if f"first ingest of {name}" not in self.runs:
            shutil.rmtree(self.folder / name, ignore_errors=True)
            home = self.home(files, like)
            self.time(
                f"first ingest of {name}",
                *DELTAKW,
                "run",
                "--week",
                WEEK - timedelta(days=7),
                "--home",
                home,
            )
            home.rename(self.folder / name)
        return self.folder / name

    def short_history(self) -> Path:
        return self.stored("one-window", self.feeds(FIRST, NEW))

    def long_history(self) -> Path:
        return self.stored(
            "ten-windows", self.feeds(OLDEST, FIRST, "parquet"), self.short_history()
        )

    def time(self, name: str, *words: object) -> Measured:
        self.runs[name].append(run := measure(*words))
        print(f"{name}: {run.seconds:.2f} s, {run.peak_mib:,.0f} MiB", file=sys.stderr)
        return run

    def script(self, name: str, tool: str, files: list[Path], home: Path) -> Measured:
        """Run a script on these files, and hold it to the figures published in `home`."""
        paths = {
            area: [str(f) for f in files if area in str(f.relative_to(self.folder))]
            for area in AREAS
        }
        job = self.folder / "job.json"
        job.write_text(json.dumps({"files": paths, "home": str(home), "week": str(WEEK)}))
        run = self.time(name, sys.executable, "-m", "benchmarks.scripts", tool, job)
        figures = json.loads(run.output)["figures"]
        with connect(home) as warehouse:
            ours = warehouse.execute(
                "select concat_ws(' ', area, product, block), normal_mw from marts.procurement "
                "where delivery_date = ? and product in ('primary', 'secondary1')",
                [WEEK],
            ).fetchall()
        if tool != "read" and (
            len(ours) != 160 or any(abs(figures[key] - mw) > 0.001 for key, mw in ours)
        ):
            raise SystemExit(f"{tool} does not give deltakw's figures")
        return run

    def run_week(self, name: str, home: Path) -> None:
        self.time(name, *DELTAKW, "run", "--week", WEEK, "--home", home)

    def cold(self) -> None:
        files = self.feeds(FIRST, UNTIL)
        for _ in range(self.repeats):
            self.run_week("cold run", home := self.home(files))
            self.script(
                "pandas script from CSV",
                "pandas",
                [f for f in files if "telemetry" in f.name],
                home,
            )

    def kernel(self) -> None:
        self.run_week(
            "run before the kernels",
            home := self.home(self.feeds(NEW, UNTIL), self.short_history()),
        )
        with Store.open(Home.locate(home)) as store:
            query = "select paths from raw.telemetry_months order by area, month"
            files = [home / path for (own,) in store.db.execute(query).fetchall() for path in own]
        for _ in range(self.repeats):
            for tool in ("deltakw", "polars", "pandas", "duckdb", "read"):
                run = self.script(f"kernel, {tool}", tool, files, home)
                self.runs[f"kernel, {tool}"][-1] = replace(
                    run, seconds=json.loads(run.output)["seconds"]
                )

    def weekly(self) -> None:
        for _ in range(self.repeats):
            for name, days in (
                ("weekly run", (NEW, UNTIL)),
                ("weekly run, window unchanged", RECENT),
            ):
                self.run_week(name, self.home(self.feeds(*days), self.short_history()))

    def history(self) -> None:
        for _ in range(self.repeats):
            for label, like in (("1", self.short_history()), ("10", self.long_history())):
                self.run_week(
                    f"weekly run, {label}× history", home := self.home(self.feeds(NEW, UNTIL), like)
                )
                self.runs[f"one day in SQL, {label}× history"].append(_one_day(home))

    def backfill(self) -> None:
        for _ in range(self.repeats):
            for name, (first, last) in (("one week", (WEEK, WEEK)), ("52 weeks", BACKFILL)):
                home = self.home([], self.long_history())
                self.time(
                    f"sizing and publishing {name}",
                    *DELTAKW,
                    "run",
                    "--week",
                    first,
                    "--to",
                    last,
                    "--allow-partial",  # another method, so that no stored table is reused
                    "--home",
                    home,
                )

    def year(self) -> None:
        """An overlay whose window is the twelve months that end with the usual one."""
        home = self.home(self.feeds(NEW, UNTIL), self.long_history())
        (overlay := self.folder / "twelve-months.toml").write_text("months_before = 10\n")
        words = ("run", "--week", WEEK, "--rules", overlay, "--home", home)
        self.time("weekly run, twelve-month window", *DELTAKW, *words)

    def dask(self) -> None:
        """Two workers of one thread, started beforehand, against the default two threads."""
        from distributed import LocalCluster

        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
            on_dask = f'dask_scheduler = "{cluster.scheduler_address}"'
            for _ in range(self.repeats):
                for name, setting in (("two threads", "threads = 2"), ("two workers", on_dask)):
                    home = self.home(self.feeds(FIRST, UNTIL))
                    (home / "deltakw.toml").write_text(f"inbox_settle_s = 0\n{setting}\n")
                    self.run_week(f"cold run, {name}", home)

    def large(self) -> None:
        year = area_feeds(self.folder / "feeds", "tokyo", date(2024, 10, 1), UNTIL)[0]
        self.time(
            f"ingest of one {year.stat().st_size / 1e6:,.0f} MB file",
            *DELTAKW,
            "ingest",
            "--home",
            self.home([year]),
        )

    def small(self) -> None:
        home, file = self.short_history(), self.feeds(NEW, UNTIL)[1]
        for _ in range(2 * self.repeats + 1):
            self.time("--help", *DELTAKW, "--help")
            self.time(
                "sql", *DELTAKW, "sql", "select count(*) from marts.procurement", "--home", home
            )
            self.time("inspect", *DELTAKW, "inspect", file)

    def report(self) -> None:
        seconds = {name: median(run.seconds for run in runs) for name, runs in self.runs.items()}
        print("| work | median s | range s | peak MiB |\n| --- | ---: | ---: | ---: |")
        for name, runs in self.runs.items():
            spread = f"{min(r.seconds for r in runs):.2f}-{max(r.seconds for r in runs):.2f}"
            print(
                f"| {name} | {seconds[name]:.3f} | {spread} | "
                f"{max(r.peak_mib for r in runs):,.0f} |"
            )
        print()
        for above, below in (
            *((f"kernel, {tool}", "kernel, deltakw") for tool in ("polars", "pandas", "duckdb")),
            ("kernel, deltakw", "kernel, read"),
            ("cold run", "pandas script from CSV"),
            ("cold run, two workers", "cold run, two threads"),
            ("weekly run", "pandas script from CSV"),
            ("weekly run, window unchanged", "pandas script from CSV"),
            ("weekly run, 10× history", "weekly run, 1× history"),
            ("one day in SQL, 10× history", "one day in SQL, 1× history"),
            ("sizing and publishing 52 weeks", "sizing and publishing one week"),
        ):
            if above in seconds and below in seconds:
                print(f"{above} ÷ {below}: {seconds[above] / seconds[below]:.2f}")


def _link_if_unchanging(source: str, target: str) -> None:
    copy = os.link if {"telemetry", "originals"} & set(Path(source).parts[-4:]) else shutil.copy2
    copy(source, target)


def _one_day(home: Path) -> Measured:
    times = []
    for _ in range(9):
        with connect(home) as warehouse:
            started = time.perf_counter()
            warehouse.execute(
                "select area, avg(residual_demand_mw) from marts.telemetry "
                "where timestamp >= '2025-08-05' and timestamp < '2025-08-06' group by area"
            ).fetchall()
            times.append(time.perf_counter() - started)
    return Measured(median(times), 0, "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=STEPS, default=STEPS)
    parser.add_argument("--folder", type=Path, default=Path(__file__).with_name(".data"))
    args = parser.parse_args()
    os.environ.pop("DELTAKW_CACHE", None)
    bench = Bench(args.folder, args.repeats)
    psutil.cpu_times_percent()
    for step in args.only:
        getattr(bench, step)()
    stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
    bench.report()
    print(f"processor time that a virtual machine's host withheld: {stolen:.0f}%")


if __name__ == "__main__":
    main()
