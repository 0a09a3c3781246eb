"""Comparisons, and the three studies of the paper."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import dagster as dg
from pydantic import Field

from assets.ingest import raw
from assets.metadata import table_result, table_spec
from assets.publish import FOUNDATION_TABLES, PROCUREMENT
from assets.resources import RunOptions, StoreParam
from deltakw.analysis import compare, monthly_studies
from deltakw.analysis.annual_reserve import annual_reserve, fiscal_window
from deltakw.analysis.year_inputs import year_tasks
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.store.inputs import StoredInputs
from deltakw.store.results import Change
from deltakw.store.store import Store
from deltakw.store.warehouse import records
from deltakw.support.errors import DeltakwError
from deltakw.support.executors import run_all
from deltakw.support.messages import Message

_COMPARED = ("ours", "theirs", "area", "product", "month")
_EXCHANGE = [raw("exchange_results"), raw("exchange_requirements"), raw("exchange_tertiary2")]


class CompareConfig(dg.Config):
    ours: str = Field("original", description="Name of a rule set whose volumes are published")
    theirs: str = Field("exchange", description="Name of another rule set, or exchange")
    revisions: list[int] = Field([], description="Two revisions of ours instead, the older first")
    first: str = Field("2000-01-01", description="First delivery day")
    last: str = Field("2100-12-31", description="Last delivery day")


@dg.multi_asset(
    specs=[table_spec("comparisons", "analysis", [PROCUREMENT, *_EXCHANGE, *FOUNDATION_TABLES])]
)
def comparisons(
    config: CompareConfig, store: StoreParam, options: RunOptions
) -> Iterator[dg.MaterializeResult]:
    days = date.fromisoformat(config.first), date.fromisoformat(config.last)
    extent = compare.Extent(options.areas or list(AREAS), options.products or list(PRODUCTS), *days)
    ours, theirs, rows = _compared(store, config, extent)
    earlier = records(
        store.db,
        f"select distinct {', '.join(_COMPARED)} from marts.comparisons where ours = ? "
        "and theirs in ? and area in ? and product in ? and last_day(month) >= ? and month <= ?",
        [ours, theirs, extent.areas, extent.products, *days],
    )
    store.record([Change("comparisons", rows, _COMPARED, earlier)])
    store.publish()
    if all(row["ours_mw"] is None for row in rows):
        raise DeltakwError(Message("study-nothing-shared"))
    labels = sorted({(row["ours"], row["theirs"]) for row in rows})
    yield table_result(store, "comparisons", compared=dg.MetadataValue.json(labels))


def _compared(
    store: Store, config: CompareConfig, extent: compare.Extent
) -> tuple[str, list[str], list[dict[str, Any]]]:
    """Our label, the other side's labels, and the rows."""
    latest = dict(
        store.db.execute(
            "select rules, max(revision) from marts.procurement_history group by 1"
        ).fetchall()
    )
    for name in (config.ours, config.theirs):
        if name not in (*latest, "exchange"):
            key = "study-other-rules" if latest else "study-no-rules"
            raise DeltakwError(Message(key, rules=name, known=sorted(latest)))
    if config.revisions:
        if max(config.revisions) > latest[config.ours]:
            raise DeltakwError(
                Message("study-no-revision", rules=config.ours, last=latest[config.ours])
            )
        theirs, ours = (compare.revision(config.ours, number) for number in config.revisions)
    elif config.theirs == "exchange":
        rows = compare.compare_with_exchange(store.db, config.ours, extent)
        return config.ours, [compare.TENDERED, compare.TABLE], rows
    else:
        ours, theirs = compare.published(config.ours), compare.published(config.theirs)
    return ours.label, [theirs.label], compare.compare_days(store.db, ours, theirs, extent)


@dg.multi_asset(
    specs=[
        table_spec(
            "h3_shares", "analysis", [PROCUREMENT, ["marts", "h3_demand"], *FOUNDATION_TABLES]
        ),
        table_spec("non_coincidence", "analysis", [PROCUREMENT]),
    ]
)
def volume_studies(store: StoreParam, options: RunOptions) -> Iterator[dg.MaterializeResult]:
    rules, areas = options.rule_set(store), options.areas_asked(store)
    tables = {
        "h3_shares": monthly_studies.h3_shares(
            store.db, rules, areas, store.settings.okinawa_dengen_ia_mw
        ),
        "non_coincidence": monthly_studies.non_coincidence(store.db, rules.name, areas),
    }
    scope = [{"rules": rules.name, "area": area} for area in areas]
    store.record([Change(name, rows, ("rules", "area"), scope) for name, rows in tables.items()])
    store.publish()
    for name in tables:
        yield table_result(store, name)


class AnnualConfig(dg.Config):
    fiscal_year: int = Field(0, description="Fiscal year of the data; 0 is every year there is")


@dg.multi_asset(
    specs=[
        table_spec(
            "annual_reserve",
            "analysis",
            [["marts", "telemetry"], raw("units"), raw("system_capacity"), *FOUNDATION_TABLES],
        )
    ]
)
def annual_study(
    config: AnnualConfig, store: StoreParam, options: RunOptions
) -> Iterator[dg.MaterializeResult]:
    rules, areas = options.rule_set(store), options.areas_asked(store)
    partial = options.allow_partial or store.settings.allow_partial
    tasks = year_tasks(store, rules, areas, config.fiscal_year or None, partial)
    inputs, rows = StoredInputs(store.db, store.home), []
    for task, cases in zip(
        tasks, list(run_all(store.executor, annual_reserve, tasks, "years")), strict=True
    ):
        sources = inputs.provenance(task.inputs.area, "composite", [fiscal_window(task.year)])
        rows += [row | {"rules": rules.name, "synthetic": sources["synthetic"]} for row in cases]
    year = {"fiscal_year": config.fiscal_year} if config.fiscal_year else {}
    scope = [{"rules": rules.name, "area": area, **year} for area in areas]
    store.record([Change("annual_reserve", rows, ("rules", "area", *year), scope)])
    store.publish()
    yield table_result(store, "annual_reserve")
