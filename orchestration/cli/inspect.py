"""`deltakw inspect`: print files as they are understood, and store nothing."""

import argparse
import sys
from pathlib import Path

from orchestration.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "paths", "FILE", "inspect-paths", nargs="+", type=Path)
    options.add(parser, "--area", "A", "file-area")
    options.add(parser, "--feed", "F", "file-feed")


def run(args: argparse.Namespace) -> int:
    from deltakw.feeds.folders import files_at
    from deltakw.feeds.preview import preview

    files = list(files_at(args.paths))
    return 0 if preview(files, args.area, args.feed, sys.stdout) else 1
