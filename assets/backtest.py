"""The backtest of past volumes, and the adaptive method's advice for a delivery day."""

from collections.abc import Iterator
from datetime import date

import dagster as dg
from pydantic import Field

from assets.ingest import ADJUSTMENTS
from assets.metadata import preview, table_result, table_spec
from assets.partitions import DAYS, delivery_days
from assets.publish import FOUNDATION_TABLES
from assets.resources import RunOptions, StoreParam
from deltakw.backtest import ADAPTIVE_PRODUCTS
from deltakw.grid.periods import days_between
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message

_INPUTS = [*FOUNDATION_TABLES, ["intermediate", "renewable_samples"], *ADJUSTMENTS]


class BacktestConfig(dg.Config):
    first_day: str = Field(description="First delivery day, as 2024-04-01")
    last_day: str = Field(description="Last delivery day")
    method: str = Field("rule", description="rule, or adaptive for both methods side by side")

    def days(self) -> list[date]:
        try:
            days = days_between(*map(date.fromisoformat, (self.first_day, self.last_day)))
        except ValueError as error:
            raise UsageError(Message("backtest-days", detail=error)) from None
        if not days:
            raise UsageError(Message("backtest-order", first=self.first_day, last=self.last_day))
        return days


@dg.multi_asset(
    specs=[table_spec(name, "backtest", _INPUTS) for name in ("backtest_slots", "backtest_summary")]
)
def run_backtest(
    config: BacktestConfig, store: StoreParam, options: RunOptions
) -> Iterator[dg.MaterializeResult]:
    from deltakw.report.backtest import write_backtest_report
    from deltakw.report.backtest_rows import score_rows
    from deltakw.store.backtest import record_backtest

    request, areas = options.request(store, config.days()), options.areas_asked(store)
    results = record_backtest(store, request, config.method, areas)
    store.publish()
    report = write_backtest_report(results, store.home.reports, store.settings.language)
    summaries = [each.summary for each in results]
    yield table_result(store, "backtest_slots")
    yield table_result(
        store,
        "backtest_summary",
        scores=preview(score_rows(summaries)),
        request=dg.MetadataValue.json(
            {key: sorted({row[key] for row in summaries}) for key in ("method", "area", "product")}
        ),
        report=dg.MetadataValue.url(report.as_uri()),
        path=dg.MetadataValue.path(report),
    )


@dg.multi_asset(
    specs=[table_spec("advisory_volumes", "backtest", _INPUTS)],
    partitions_def=DAYS,
    backfill_policy=dg.BackfillPolicy.single_run(),
)
def adaptive_advice(
    context: dg.AssetExecutionContext, store: StoreParam, options: RunOptions
) -> dg.MaterializeResult:
    from deltakw.report.backtest_rows import advice_notes, advice_rows
    from deltakw.store.backtest import record_advice

    request = options.request(store, delivery_days(context))
    advice = record_advice(store, request, options.areas_asked(store))
    store.publish()
    if advice.empty:
        context.log.warning(Message("backtest-no-advice", products=ADAPTIVE_PRODUCTS))
        return table_result(store, "advisory_volumes")
    for note in advice_notes(advice):
        context.log.warning(note)
    return table_result(store, "advisory_volumes", mean_mw=preview(advice_rows(advice)))
