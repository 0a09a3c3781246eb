"""`deltakw rebuild`: make everything again from the journal and the kept originals."""

import argparse

from deltakw.store.home import Home
from deltakw.support.errors import DeltakwError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options of its own."""


def run(args: argparse.Namespace) -> int:
    from orchestration.launch import launch

    home = Home.locate(args.home)
    if not home.journal.exists():
        raise DeltakwError(f"{home.path} has no journal to rebuild from")
    launch(home, "ingest", ops={"ingest_files": {"rebuild": True}})
    print(f"Rebuilt {home.warehouse}")
    return 0
