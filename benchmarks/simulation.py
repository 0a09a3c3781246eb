"""Time the paper's full experiment: 9 errors × 100 draws × 17,520 slots × 312 units.

    python -m benchmarks.simulation [--draws 100]

Demand and fleet are synthetic.
"""

import argparse
import resource
import sys
import time

import numpy as np
from tqdm import tqdm

from deltakw.simulation.experiment import Market, run_experiment
from deltakw.simulation.fleet import synthetic_fleet
from deltakw.simulation.options import Options


def synthetic_market() -> Market:
    day = np.arange(17_520) / 48
    demand = 68_000 + 18_000 * np.cos(4 * np.pi * day / 365) + 12_000 * np.sin(2 * np.pi * day)
    starts = np.datetime64("2024-04-01", "us") + np.arange(2_920) * np.timedelta64(3, "h")
    return Market(synthetic_fleet(), starts, demand.reshape(-1, 6))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--draws", type=int, default=100)
    options = Options(2024, draws=parser.parse_args().draws)
    market = synthetic_market()
    count = len(options.errors) * options.draws
    started = time.perf_counter()
    with tqdm(total=count, unit="draw", disable=None) as bar:
        run_experiment(market, options, bar.update)
    elapsed = time.perf_counter() - started
    usage = resource.getrusage(resource.RUSAGE_SELF)
    peak_mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(
        f"{count} draws × {market.demand_mw.size:,} slots × {len(market.fleet.unit)} units: "
        f"{elapsed:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of CPU), peak {peak_mib:.0f} MiB"
    )


if __name__ == "__main__":
    main()
