"""`deltakw ingest`: load files and publish the feeds."""

import argparse
from pathlib import Path

from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import warn_of_stale


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "paths", "PATH", "ingest-paths", nargs="*", type=Path)
    options.add(parser, "--area", "A", "file-area")
    options.add(parser, "--feed", "F", "file-feed")


def run(args: argparse.Namespace) -> int:
    from deltakw.feeds.names import parse_area, parse_feed
    from orchestration.launch import launch

    home = Home.locate(args.home)
    for path in args.paths:
        if not path.exists():
            raise UsageError(Message("ingest-no-path", path=path))
        if path.is_dir() and not any(each.is_file() for each in path.rglob("*")):
            raise UsageError(Message("ingest-empty-folder", path=path))
        if path.is_dir() and home.path.is_relative_to(path.resolve()):
            raise UsageError(Message("ingest-holds-home", path=path))
    if (args.area or args.feed) and not args.paths:
        raise UsageError(Message("ingest-needs-path"))
    config = {
        "paths": [str(path.absolute()) for path in args.paths],
        "area": parse_area(args.area) if args.area else "",
        "feed": parse_feed(args.feed) if args.feed else "",
    }
    finished = launch(home, "ingest", ops={"ingest_files": config})
    terminal.out(Message("ingest-counts", **finished.metadata("marts/ingested_files")))
    warn_of_stale(home)
    return finished.exit_status()
