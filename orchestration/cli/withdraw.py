"""`deltakw withdraw`: take back files that were ingested by mistake."""

import argparse
from pathlib import Path

from deltakw.store.home import Home
from deltakw.support.errors import DeltakwError
from orchestration.cli.output import warn_of_stale


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a file's path or name, or the start of its file_id or sha256 in marts.ingested_files",
    )


def run(args: argparse.Namespace) -> int:
    from orchestration.launch import launch

    home = Home.locate(args.home)
    if not home.journal.exists():
        raise DeltakwError(f"nothing has been ingested into {home.path}")
    words = [str(Path(word).absolute()) if Path(word).is_file() else word for word in args.files]
    launch(home, "ingest", ops={"ingest_files": {"withdraw": words}})
    print("Withdrawn. Results that rested on it are marked stale until they are run again.")
    warn_of_stale(home)
    return 0
