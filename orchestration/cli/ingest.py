"""`deltakw ingest`: load files and publish the feeds."""

import argparse
from pathlib import Path

from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from orchestration.cli.output import warn_of_stale


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="files, folders or zips (default: the inbox)",
    )
    parser.add_argument("--area", metavar="A", help="the area of files that have no area column")
    parser.add_argument(
        "--feed", metavar="F", help="the feed, where the content does not settle it"
    )


def run(args: argparse.Namespace) -> int:
    from deltakw.feeds.names import parse_area, parse_feed
    from orchestration.launch import launch

    home = Home.locate(args.home)
    for path in args.paths:
        if not path.exists():
            raise UsageError(f"{path}: no such file or folder")
        if path.is_dir() and not any(each.is_file() for each in path.rglob("*")):
            raise UsageError(f"{path}: the folder has no files")
        if path.is_dir() and home.path.is_relative_to(path.resolve()):
            raise UsageError(
                f"{path} holds the home itself. Name the files, or a folder beside it."
            )
    if (args.area or args.feed) and not args.paths:
        raise UsageError(
            "--area and --feed go with a PATH. In the inbox, use a folder named for the area."
        )
    config = {
        "paths": [str(path.absolute()) for path in args.paths],
        "area": parse_area(args.area) if args.area else "",
        "feed": parse_feed(args.feed) if args.feed else "",
    }
    finished = launch(home, "ingest", ops={"ingest_files": config})
    files = finished.metadata("marts/ingested_files")
    print("{loaded} loaded, {already_loaded} already loaded, {refused} refused".format(**files))
    warn_of_stale(home)
    return finished.exit_status()
