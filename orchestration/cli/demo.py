"""`deltakw demo`: the weekly run on synthetic feeds."""

import argparse
import shlex
import shutil

from deltakw.sample import SEED
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message

_NEXT = (
    "explain --area tokyo --product composite --date 2026-08-03 --block 5",
    "assess --month 2026-08",
    "assess --month 2026-09 --rules in-force",
    'explain --resource synthetic-battery --slot "2026-09-10 10:30"',
    "ui",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options of its own."""


def run(args: argparse.Namespace) -> int:
    from deltakw.quality import validator
    from orchestration.cli.run import run_weeks

    home = Home.locate(args.home)
    with home.locked():
        _refuse_real_home(home)
        validator.start()
        from deltakw.sample.grid import DEMO_WEEK

        _fill_inbox(home)
        status = run_weeks(home, DEMO_WEEK, DEMO_WEEK, {"rules": home.settings().rules})
    terminal.out(
        "",
        Message("home-try-next"),
        *(f"  {terminal.command(*shlex.split(each))}" for each in _NEXT),
    )
    return status


def _refuse_real_home(home: Home) -> None:
    """Synthetic values would supersede real ones of the same days."""
    from deltakw.store.inbox import waiting_files
    from deltakw.store.journal import Journal
    from deltakw.store.originals import is_synthetic

    journal = Journal(home.journal)
    entries = [journal.read(number) for number in range(1, journal.last_number() + 1)]
    names = [file["name"] for entry in entries for file in entry.body.get("files", [])]
    names += [each.path.name for each in waiting_files(home)]
    if real := [name for name in names if not is_synthetic(name)]:
        raise UsageError(Message("home-not-synthetic", path=home.path, file=real[0]))


def _fill_inbox(home: Home) -> None:
    from deltakw.grid.reference import AREAS
    from deltakw.sample.grid import write_area_feeds, write_pool_feeds
    from deltakw.sample.resources import write_resource_feeds
    from deltakw.support.executors import LocalThreads, run_all

    terminal.err(Message("home-making-demo"))
    folder = home.work / "demo"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    list(
        run_all(
            LocalThreads(),
            lambda area: write_area_feeds(folder, area, SEED),
            list(AREAS),
            "making areas",
        )
    )
    write_pool_feeds(folder)
    write_resource_feeds(folder, SEED)
    for path in folder.iterdir():
        path.replace(home.inbox / path.name)
    folder.rmdir()
