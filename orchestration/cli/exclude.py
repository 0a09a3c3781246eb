"""`deltakw exclude`: leave a period out of the samples, by a file that can be withdrawn."""

import argparse
import csv
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from deltakw.grid.periods import midnight
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import options, values
from orchestration.cli.output import published, warn_of_stale

EXAMPLES = ('exclude --area tokyo --from "2025-09-03 12:00" --to 12:30 --reason RTU',)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def add(flag: str, metavar: str, about: str, **more: object) -> None:
        options.add(parser, flag, metavar, about, required=True, **more)

    add("--area", "A", "exclude-area", type=values.list_of(values.area))
    add("--from", "T", "exclude-from", dest="start", type=values.moment)
    add("--to", "T", "exclude-to", dest="end", type=values.moment_or_clock)
    add("--reason", "TEXT", "exclude-reason")


def run(args: argparse.Namespace) -> int:
    from deltakw.store.originals import sha256_of
    from orchestration.launch import launch

    home, start, end = Home.locate(args.home), args.start, args.end
    if isinstance(end, timedelta):
        end = midnight(start.date()) + end
    if end <= start:
        raise UsageError(Message("exclude-empty", start=start, end=end))
    if not (reason := " ".join(args.reason.split())):
        raise UsageError(Message("exclude-no-reason"))
    with tempfile.TemporaryDirectory() as scratch:
        name = f"{'synthetic-' * _is_demo(home)}{'-'.join(args.area)}-{start:%Y%m%d-%H%M%S}.csv"
        path = Path(scratch, "exclusions", name)
        path.parent.mkdir()
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            rows = [(area, start, end, reason) for area in args.area]
            csv.writer(file).writerows([("area", "start", "end", "reason"), *rows])
        config = {"paths": [str(path)], "feed": "exclusions"}
        if status := launch(home, "ingest", ops={"ingest_files": config}).exit_status():
            return status
        withdraw = terminal.command("withdraw", sha256_of(path)[:12])
    terminal.out(Message("exclude-done", areas=args.area, start=start, end=end, command=withdraw))
    if unmeasured := _without_data(home, args.area, start, end):
        terminal.tell("note", Message("exclude-no-data", areas=unmeasured))
    warn_of_stale(home)
    return 0


def _is_demo(home: Home) -> bool:
    """A file among synthetic ones is labelled so too, or the home would count as mixed."""
    if not home.warehouse.exists():
        return False
    with published(home) as db:
        query = "select bool_and(synthetic) from marts.ingested_files where fate = 'loaded'"
        return bool(db.execute(query).fetchall()[0][0])


def _without_data(home: Home, areas: list[str], start: datetime, end: datetime) -> list[str]:
    with published(home) as db:
        found = db.execute(
            "select distinct area from (select area, slot_start from marts.slot_inputs "
            "union all select area, slot_start from marts.telemetry_slots) "
            "where slot_start + interval 30 minute > ? and slot_start < ?",
            [start, end],
        ).fetchall()
    return [area for area in areas if (area,) not in found]
