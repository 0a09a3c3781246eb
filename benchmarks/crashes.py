"""Kill a command before and after every point at which it writes the home, and run it again.

    python -m benchmarks.crashes [--operations ingest run] [--kinds journal swap] [--sample 5]

An unbroken run gives the points, the warehouses that may be seen, and the home to end with. The
data is synthetic. It needs `fork`, and is quicker with TMPDIR on a RAM disk.
"""

import argparse
import random
import shutil
import tarfile
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import duckdb

from benchmarks.kills import Point, killed, watching
from benchmarks.rig import command, one_validator, set_up
from deltakw.store.warehouse import connect
from deltakw.support.errors import DeltakwError
from tests import world

OPERATIONS = {
    "ingest": ("ingest",),
    "withdrawal": ("withdraw", "synthetic_telemetry.csv"),
    "run": ("run", "--week", "2024-06-08"),
    "assessment": ("assess", "--month", "2024-06"),
    "upgrade": ("ingest",),
}
KINDS = ("rename", "journal", "commit", "dbt", "inbox", "swap")
_RELEASED = Path(world.__file__).with_name("released") / "320d6e2-home.tar.gz"
_TABLES = """
select schema_name || '.' || table_name, string_agg('"' || column_name || '"')
from duckdb_columns()
where database_name = 'warehouse' and not internal
  and column_name not in ('ingested_at', 'published_at')
group by all
"""


def _feeds() -> dict[str, str]:
    def of_resource(header: str, step_s: int, *values: object) -> str:
        moments = world.times("2024-06-10 09:00", "2024-06-10 12:00", step_s)
        return world.table(f"resource,{header}", (("unit", at, *values) for at in moments))

    return {
        "slots": world.slots("hokkaido", "2023-05-01", "2023-08-01"),
        "telemetry": world.telemetry("hokkaido", "2024-04-01 00:00", "2024-04-01 02:00"),
        "resources": "resource,area,kind,gf\nunit,hokkaido,generator,off\n",
        "awards": "resource,product,start,end,awarded_kw,price_yen_per_kw\n"
        "unit,tertiary1,2024-06-10 09:00,2024-06-10 12:00,10000,2\n",
        "plans": of_resource("slot_start,plan_kw,upper_limit_kw", 1800, 50000, 70000),
        "commands": of_resource("timestamp,command_kw", 1800, 0),
        "meter": of_resource("timestamp,power_kw", 60, 50000),
    }


def _home_before(operation: str, folder: Path) -> Path:
    home, base = folder / operation / "home", folder / "base"
    if operation == "upgrade":
        with tarfile.open(_RELEASED) as archive:
            archive.extractall(home.parent, filter="data")
        set_up(home)
        return home
    if not base.exists():
        set_up(base, 'areas = ["hokkaido"]\nproducts = ["secondary2"]')
        for name, text in _feeds().items():
            (base / f"inbox/synthetic_{name}.csv").write_text(text)
        status, said = command(base, "ingest")
        assert status == 0, said
    shutil.copytree(base, home)
    if operation == "ingest":
        correction = world.telemetry("hokkaido", "2024-04-01 01:00", "2024-04-01 03:00", seed=1)
        (home / "inbox/synthetic_correction.csv").write_text(correction)
        (home / "inbox/synthetic_bad.csv").write_text("area,slot_start,demand_actual_mw\nx,y,z\n")
    return home


def tables(home: Path) -> dict[str, object]:
    """Each published table's row count and checksum, the times of writing aside."""
    with connect(home) as db:
        query = " union all ".join(
            f"select '{name}', (count(*), sum(hash({columns}))) from {name}"
            for name, columns in db.execute(_TABLES).fetchall()
        )
        return dict(db.execute(query).fetchall())


def _files(home: Path) -> dict[str, object]:
    found = [*home.rglob("*.partial")]
    found += [
        path for name in ("inbox", "refused", "reports") for path in home.glob(f"{name}/**/*")
    ]
    return {path.relative_to(home).as_posix(): True for path in found}


class Trials:
    """One operation, run unbroken on construction."""

    def __init__(self, operation: str, folder: Path) -> None:
        self.words, self.before = OPERATIONS[operation], _home_before(operation, folder)
        self.home = self.before.with_name("trial")
        self.points: list[Point] = []
        self.whole = [tables(self._fresh())]

        def note(side: str, point: Point) -> None:
            if side == "after":
                self.points.append(point)
                self.whole += [tables(self.home)] if point.kind == "swap" else []

        with watching(self.home, note):
            self.status, said = command(self.home, *self.words)
        assert self.whole[-1] != self.whole[0], f"the unbroken run published nothing: {said}"
        self.expected = tables(self.home) | _files(self.home)

    def _fresh(self) -> Path:
        shutil.rmtree(self.home, ignore_errors=True)
        return shutil.copytree(self.before, self.home)

    def kill(self, side: str, point: Point) -> bool:
        home = self._fresh()
        return killed(home, lambda: command(home, *self.words), lambda *at: at == (side, point))

    def faults(self) -> Iterator[str]:
        """What is wrong with the home that a kill has left, and with it after the next run."""
        seen = None
        with suppress(DeltakwError, duckdb.Error):
            seen = tables(self.home)
        if seen not in self.whole:
            yield "the warehouse is neither the old one nor the new"
        status, said = command(self.home, *self.words)
        if status not in (0, self.status):
            yield f"the next run exits {status}: {said[-300:]}"
        found = tables(self.home) | _files(self.home)
        if differing := sorted({name for name, _ in found.items() ^ self.expected.items()}):
            yield f"the next run differs in {', '.join(differing)}"

    def attempt(self, side: str, point: Point) -> list[str]:
        return list(self.faults()) if self.kill(side, point) else ["the point was not reached"]

    def moments(self, seed: int, kinds: tuple[str, ...] = KINDS) -> list[tuple[str, Point]]:
        """Both sides of each point, shuffled, so that any first few are a sample."""
        both = [(s, p) for p in self.points if p.kind in kinds for s in ("before", "after")]
        return random.Random(seed).sample(both, len(both))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--operations", nargs="+", choices=OPERATIONS, default=list(OPERATIONS))
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--sample", type=int, help="kills for each operation; all by default")
    parser.add_argument("--seed", type=int, default=0)
    args, lost = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as scratch, one_validator():
        for operation in args.operations:
            trials = Trials(operation, Path(scratch).resolve())
            kinds = dict(Counter(point.kind for point in trials.points))
            print(f"{operation}: {len(trials.points)} points, {kinds}", flush=True)
            moments, survived = trials.moments(args.seed, args.kinds)[: args.sample], 0
            for side, point in moments:
                faults = trials.attempt(side, point)
                survived += not faults
                verdict = "; ".join(faults) or "survived"
                print(f"  {side} {point.kind} {point.what} #{point.nth}: {verdict}", flush=True)
            print(f"{operation}: {len(moments)} kills, {survived} survived", flush=True)
            lost += len(moments) - survived
    raise SystemExit(bool(lost))


if __name__ == "__main__":
    main()
