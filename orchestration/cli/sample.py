"""`deltakw sample`: synthetic files to practise on. It writes to no home."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from deltakw.support import terminal
from deltakw.support.messages import Message
from orchestration.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=("grid", "battery"), help=Message("help-sample"))
    options.add(parser, "--output", "DIR", "sample-output", type=Path, default=Path("samples"))


def run(args: argparse.Namespace) -> int:
    from deltakw.sample import SEED, grid, resources

    args.output.mkdir(parents=True, exist_ok=True)
    terminal.out(Message("home-sample"))
    with TemporaryDirectory(prefix=".", dir=args.output) as name:
        scratch = Path(name)
        if args.kind == "grid":
            grid.write_area_feeds(scratch, "tokyo", SEED)
            grid.write_pool_feeds(scratch)
        else:
            resources.write_battery_readings(scratch, SEED)
        for path in sorted(scratch.iterdir()):
            target = args.output / path.name
            if target.exists():
                terminal.out(Message("home-sample-kept", path=target))
            else:
                terminal.out(str(path.rename(target)))
    return 0
