"""The adaptive backtest against the rule's alone, on three months of Elia's forecasts.

    DELTAKW_REAL_DATA=DIR python -m benchmarks.adaptive [--repeats 3]

The data is not shipped; docs/validation.md describes it. The methods take turns, and a time is the
median of the whole command's.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import measure
from deltakw.store.warehouse import connect

DELTAKW = (sys.executable, "-m", "orchestration.cli")
SPAN = ("--from", "2023-02-01", "--to", "2023-04-30")
FEED = "elia/belgium_as_tohoku_slots.csv"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    if not (folder := os.environ.get("DELTAKW_REAL_DATA")):
        print(f"The adaptive backtest is not timed: DELTAKW_REAL_DATA names no folder with {FEED}.")
        return
    seconds: dict[str, list[float]] = {"rule": [], "adaptive": []}
    with tempfile.TemporaryDirectory() as home:
        measure(*DELTAKW, "ingest", Path(folder, FEED), "--home", home)
        for _ in range(repeats):
            for method, own in seconds.items():
                words = ("backtest", *SPAN, "--method", method, "--home", home)
                # The feed has no telemetry, so the rule's run ends with products unavailable.
                own.append(measure(*DELTAKW, *words, statuses=(0, 3)).seconds)
        with connect(home) as warehouse:
            losses = warehouse.execute(
                "select product, pinball_loss_mw from marts.backtest_summary "
                "where method = 'adaptive' order by product"
            ).fetchall()
    for method, own in seconds.items():
        print(f"{method}: {median(own):.1f} s ({min(own):.1f}-{max(own):.1f})")
    print(f"adaptive ÷ rule: {median(seconds['adaptive']) / median(seconds['rule']):.2f}")
    print("adaptive pinball loss, MW:", ", ".join(f"{name} {mw:.3f}" for name, mw in losses))


if __name__ == "__main__":
    main()
