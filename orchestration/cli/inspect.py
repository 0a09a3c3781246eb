"""`deltakw inspect`: print files as they are understood, and store nothing."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="FILE", help="file, zip or folder")
    parser.add_argument("--area", metavar="A", help="the area, for files that do not name theirs")
    parser.add_argument(
        "--feed",
        metavar="F",
        help="the feed, where the content cannot tell; for a 30-minute disclosure: "
        "actuals, plan or forecast",
    )


def run(args: argparse.Namespace) -> int:
    from deltakw.feeds.folders import files_at
    from deltakw.feeds.preview import preview

    files = list(files_at(args.paths))
    return 0 if preview(files, args.area, args.feed, sys.stdout, sys.stderr) else 1
