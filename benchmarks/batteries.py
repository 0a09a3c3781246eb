"""`deltakw assess` on synthetic batteries metered each second, beside a plain pandas script.

    python -m benchmarks.batteries [--batteries 25 50 100]

Each is awarded every slot of October. Three in four sell 一次 alone; the fourth sells 複合 and has
an LFC command every 10 s. There is a trip each week, and every battery is idle in one slot in 200.
The script does Assessment II only: no energy, money or statements. Its verdicts must be the same.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import measure
from deltakw.store.warehouse import connect

_START, _SLOTS = pd.Timestamp("2026-10-01"), 31 * 48
_SECONDS = _SLOTS * 1800
_PLAN_KW, _RATED_KW, _DROOP_PCT = -200, 2000, 5
_PRIMARY_KW, _LFC_KW = 500, 1500


def write_feeds(folder: Path, batteries: int) -> None:
    random = np.random.default_rng(1)
    times = pd.date_range(_START, periods=_SECONDS, freq="s", unit="us")

    def write(name: str, **columns: object) -> None:
        pd.DataFrame(columns).to_parquet(folder / f"synthetic_{name}.parquet", index=False)

    swing = np.convolve(random.normal(0, 0.005, _SECONDS), np.hanning(60), "same")
    trips = np.arange(100_000, _SECONDS, 7 * 86_400)
    for at in trips:
        swing[at : at + 90] = -0.3
    write("frequency", area="tokyo", timestamp=times, frequency_hz=(50 + swing).round(3))
    write("trips", area="tokyo", tripped_at=times[trips])
    names = [f"synthetic-{n:03}" for n in range(batteries)]
    plant = {"rated_kw": _RATED_KW, "droop_pct": _DROOP_PCT, "member": "synthetic"}
    write("resources", resource=names, area="tokyo", kind="storage", **plant)
    write("members", member=["synthetic"], area="tokyo", operator_tax_pct=1)
    write("energy_prices", resource=names, start=_START, v1_yen_per_kwh=14, v2_yen_per_kwh=9)
    for n, name in enumerate(names):
        kw = -800 * np.roll(swing, 2) + random.normal(0, 5, _SECONDS)
        award: dict[str, object] = {"product": "primary", "awarded_kw": _PRIMARY_KW}
        if n % 4 == 3:
            lfc = (1400 * np.sin(np.arange(_SECONDS // 10) / 300 + n)).round()
            write(f"lfc_{n}", resource=name, timestamp=times[::10], lfc_kw=lfc)
            kw += np.roll(np.repeat(lfc, 10), 20)
            award = {"product": "composite", "awarded_kw": _LFC_KW}
            award |= {"primary_kw": _PRIMARY_KW, "secondary1_kw": _LFC_KW}
        kw.reshape(_SLOTS, -1)[n % 200 :: 200] = 0
        write(f"meter_{n}", resource=name, timestamp=times, power_kw=(_PLAN_KW + kw).round(1))
        blocks = times[:: 3 * 3600]
        period = {"start": blocks, "end": blocks + pd.Timedelta(hours=3)}
        write(f"awards_{n}", resource=name, price_yen_per_kw=8, **period, **award)
        plan = {"plan_kw": _PLAN_KW, "upper_limit_kw": _RATED_KW}
        write(f"plans_{n}", resource=name, slot_start=times[::1800], **plan)


def script(folder: Path) -> None:
    """The same tests as an analyst would write them, a battery at a time."""
    hz = pd.read_parquet(folder / "synthetic_frequency.parquet").set_index("timestamp").frequency_hz
    dips = []
    for tripped in pd.read_parquet(folder / "synthetic_trips.parquet").tripped_at:
        after = hz[tripped : tripped + pd.Timedelta(hours=1)]
        t0, first = (after < 50).idxmax(), (after < 49.8).idxmax()
        dips.append(
            (t0, max(t0 + pd.Timedelta(seconds=10), first), (after[first:] >= 49.8).idxmax())
        )
    earlier = hz.shift(2, freq="s").rename("hz")
    for n in range(len(list(folder.glob("*meter*")))):
        df = pd.read_parquet(folder / f"synthetic_meter_{n}.parquet").set_index("timestamp")
        plans = pd.read_parquet(folder / f"synthetic_plans_{n}.parquet").set_index("slot_start")
        df["slot"] = df.index.floor("30min")
        df["kw"] = df.power_kw - df.slot.map(plans.plan_kw)
        if n % 4 == 3:
            passed = _summed(df, pd.read_parquet(folder / f"synthetic_lfc_{n}.parquet"), dips)
        else:
            pairs = df.join(earlier).dropna()
            passed = (_slope(pairs) < -0.01) | (_slope(pairs[pairs.hz <= 50]) < -0.01)
            for _, t1, end in dips:
                expected = _RATED_KW * (50 - hz[t1]) / (50 * _DROOP_PCT / 100)
                during = df[t1 : end - pd.Timedelta(seconds=1)]
                passed[during.slot[during.kw < min(expected, _PRIMARY_KW) - 0.1 * _PRIMARY_KW]] = (
                    False
                )
        print("".join(f"synthetic-{n:03} {slot}\n" for slot in passed.index[~passed]), end="")


def _slope(pairs: pd.DataFrame) -> pd.Series:
    centred = pairs[["hz", "kw"]] - pairs.groupby("slot")[["hz", "kw"]].transform("mean")
    return (centred.hz * centred.kw).groupby(pairs.slot).sum() / (centred.hz**2).groupby(
        pairs.slot
    ).sum()


def _summed(df: pd.DataFrame, commands: pd.DataFrame, dips: list[tuple]) -> pd.Series:
    now = commands.set_index("timestamp").lfc_kw.reindex(df.index, method="ffill")
    ramp = pd.Series(np.arange(len(now)) * _LFC_KW / 180, now.index)

    def low(b: pd.Series) -> pd.Series:
        a = b.shift(fill_value=0)
        waiting = a.where(b > a).rolling(120, 1).min()
        ramping = (a - ramp).where(b > a).rolling(180, 1).min().add(ramp).shift(120)
        return pd.concat([b, waiting, ramping, b.where(b < a).rolling(300, 1).min()], axis=1).min(
            axis=1
        )

    margin = 0.1 * _LFC_KW + _PRIMARY_KW
    high = margin - low(-now)
    for t0, _, end in dips:
        high[t0 : end - pd.Timedelta(seconds=1)] = np.inf
    return df.kw.between(low(now) - margin - 1e-6, high + 1e-6).groupby(df.slot).sum() >= 1620


def timed(*words: object) -> tuple[str, str]:
    """A command's wall and processor seconds and peak MiB as columns, and what it printed."""
    used = sum(os.times()[2:4])
    run = measure(sys.executable, "-m", *words)
    return (
        f"{run.seconds:8.0f}  {sum(os.times()[2:4]) - used:5.0f}  {run.peak_mib:4.0f}",
        run.output,
    )


def assessing_s(home: Path) -> float:
    """The step that reads the meters and judges and settles every slot, by Dagster's own log."""
    import dagster as dg  # here, so that the script's time does not include it

    with dg.DagsterInstance.from_config(str(home / "dagster")) as instance:
        latest = instance.get_run_records(limit=1)[0].dagster_run.run_id
        ended = instance.all_logs(latest, dg.DagsterEventType.STEP_SUCCESS)
    (step,) = (each for each in ended if each.step_key == "assessment__assessed_month")
    return step.dagster_event.event_specific_data.duration_ms / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--batteries", type=int, nargs="+", default=[25, 50, 100])
    parser.add_argument("--script", type=Path, help="only run the pandas script on this folder")
    args = parser.parse_args()
    if args.script:
        return script(args.script)
    steps = "".join(f"  {name} s  CPU s   MiB" for name in ("ingest", "assess", "pandas"))
    print(f"batteries  readings (M){steps}  its step s  slots failed  disk MiB")
    for batteries in args.batteries:
        with tempfile.TemporaryDirectory() as scratch:
            feeds, home = Path(scratch, "feeds"), Path(scratch, "home")
            feeds.mkdir()
            write_feeds(feeds, batteries)
            ingest, _ = timed("orchestration.cli", "ingest", feeds, "--home", home)
            month = ("--month", "2026-10", "--rules", "in-force", "--home", home)
            assess, _ = timed("orchestration.cli", "assess", *month)
            plain, failed = timed("benchmarks.batteries", "--script", feeds)
            with connect(home) as warehouse:
                ours = warehouse.execute(
                    "select resource || ' ' || slot_start from marts.assessment_slots "
                    "where passed is not true order by 1"
                ).fetchall()
            assert [slot for (slot,) in ours] == failed.splitlines(), "the verdicts differ"
            step = assessing_s(home)
            disk = sum(path.stat().st_size for path in Path(scratch).rglob("*")) / 2**20
        size = f"{batteries:9}  {batteries * _SECONDS / 1e6:12.1f}"
        rest = f"{step:10.1f}  {len(ours):12,}  {disk:8,.0f}"
        print(f"{size}  {ingest}  {assess}  {plain}  {rest}", flush=True)
    return None


if __name__ == "__main__":
    main()
