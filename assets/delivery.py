"""Whether a run gave what it was asked for: the check that colours it, and who is told."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.metadata import preview
from assets.partitions import delivery_days
from assets.publish import PROCUREMENT, daily_procurement
from assets.resources import RunOptions, StoreParam
from deltakw.analysis.overview import mean_volumes
from deltakw.store.alerts import alerts_of
from deltakw.store.store import Store
from deltakw.store.warehouse import records
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, joined

CHECK = "volumes_delivered"
_REASONS_TOLD = 12
Row = dict[str, Any]


def _gaps(rows: list[dict[str, Any]]) -> list[str]:
    """Each reason for `unavailable` rows, with their areas and products."""
    pairs = defaultdict(list)
    for row in rows:
        if row["status"] == "unavailable":
            pairs[row["note"]].append((row["area"], row["product"]))
    # Notes that differ only in a figure, block by block, are of the same areas and products.
    notes = {tuple(dict.fromkeys(own)): note for note, own in reversed(pairs.items())}
    return [
        Message("service-gap", areas=sorted(set(areas)), products=sorted(set(products)), note=note)
        for own, note in sorted(notes.items(), key=lambda each: -len(each[0]))[:_REASONS_TOLD]
        for areas, products in [zip(*own, strict=True)]
    ]


def _headline(rows: list[Row]) -> list[str]:
    def line(area: str, **means: str) -> str:
        own = [Message("service-volume", product=name, mw=mw) for name, mw in means.items() if mw]
        return Message("service-mean", area=area, volumes=own)

    return [line(**row) for row in mean_volumes(rows)]


def _tell(store: Store, run: Row, job: str, period: str, rows: list[Row]) -> None:
    gaps, means, rules = _gaps(rows), _headline(rows), rows[0]["rules"]
    lacking = sorted({(r["area"], r["product"]) for r in rows if r["status"] == "unavailable"})
    label = [Message("service-synthetic")] * any(row["synthetic"] for row in rows)
    problem, first = f"unavailable {job} {period} {rules}", period.split()[0]
    with alerts_of(store.home, store.db) as alerts:

        def post(kind: str, *more: str) -> None:
            text = Message(f"service-{kind}", period=period, rules=rules, gaps=joined(gaps, "\n"))
            alerts.post(kind, joined([*label, text, *more], "\n") or "", run)

        mended = [f"failed {job} {first}", f"deadline {job} {first}", *([] if gaps else [problem])]
        over = alerts.closes(*mended)
        changed = alerts.opens(f"published {job} {period} {rules}", digest(means))
        if over:
            post("recovered", *means)
        elif changed and store.settings.webhook_on_success:
            post("published", *means)
        if gaps and alerts.opens(problem, digest(lacking)):
            post("unavailable")


def _delivered(asset: dg.AssetKey, job: str) -> dg.AssetChecksDefinition:
    @dg.asset_check(  # type: ignore[arg-type]  # it yields its verdict, and may then raise
        asset=asset,
        name=CHECK,
        description="Every row has a figure. If none has, the run fails, with its rows published.",
    )
    def delivered(
        context: dg.AssetCheckExecutionContext, store: StoreParam, options: RunOptions
    ) -> Iterator[dg.AssetCheckResult]:
        days = delivery_days(context)
        request = options.request(store, days, job == "daily")
        asked = {(k.area, k.product, d) for a in request.areas for d, k in request.deliveries(a)}
        query = f"from sizing.{job}_volumes where rules = ? and delivery_date between ? and ?"
        rows = records(store.db, f"{query} order by all", [request.rules.name, days[0], days[-1]])
        rows = [r for r in rows if (r["area"], r["product"], r["delivery_date"]) in asked]
        gaps, sized = _gaps(rows), any(row["status"] != "unavailable" for row in rows)
        stale = [Message("service-stale")] * any(row["stale"] for row in rows)
        yield dg.AssetCheckResult(
            passed=sized and not gaps and not stale,
            severity=dg.AssetCheckSeverity["WARN" if sized else "ERROR"],
            description=joined([*stale, *gaps], "\n"),
            metadata={"mean_mw": preview(mean_volumes(rows))},
        )
        period = " ~ ".join(dict.fromkeys(map(str, (days[0], days[-1]))))
        if not sized:
            why = joined(gaps, "\n") or Message("service-no-forecast")
            raise DeltakwError(Message("service-nothing-sized", period=period, gaps=why))
        step = context.op_execution_context.op.name
        run = {"job": context.job_def.name, "step": step, "run_id": context.run.run_id}
        if stale:
            context.log.warning(stale[0])
        else:
            _tell(store, run, job, period, rows)

    return delivered


checks = [_delivered(PROCUREMENT, "weekly"), _delivered(daily_procurement.key, "daily")]
