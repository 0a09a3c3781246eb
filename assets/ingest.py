"""Ingest: files in, each feed's raw table out, and the gate on them."""

from collections.abc import Iterator
from pathlib import Path

import dagster as dg
from pydantic import Field

from assets.fetch import DOWNLOADS
from assets.gates import gate_result
from assets.metadata import preview, table_spec
from assets.resources import StoreParam
from deltakw.analysis.overview import refused_files
from deltakw.feeds.catalog import FEEDS, assessment, grid
from deltakw.feeds.model import Feed
from deltakw.store.alerts import alerts_of
from deltakw.store.feed_gate import feed_verdicts, feed_warnings
from deltakw.store.inbox import ingest_inbox
from deltakw.store.loading import Ingested
from deltakw.store.originals import deliveries
from deltakw.store.store import Store
from deltakw.support.digest import digest
from deltakw.support.messages import Message

INGESTED_FILES = dg.AssetKey(["marts", "ingested_files"])
_SCREENED = {
    "telemetry": ["telemetry"],
    "telemetry_slots": ["telemetry"],
    "flagged_values": ["telemetry", "slots", "system_capacity"],
    "findings": ["telemetry", "slots", "system_capacity"],
}
_NOTES_SHOWN = 5

inbox = dg.AssetSpec(
    "inbox",
    deps=DOWNLOADS.values(),
    group_name="feeds",
    description="Files put in the home's inbox/, or given to `deltakw ingest`.",
)


def raw(feed: str) -> dg.AssetKey:
    return dg.AssetKey(["raw", feed])


ADJUSTMENTS = [raw("reduction_factors"), raw("deductions"), raw("reserve_margins")]


def _raw_spec(feed: Feed) -> dg.AssetSpec:
    columns = [dg.TableColumn(each.name, each.kind, each.description) for each in feed.columns]
    group = "assessment_feeds" if feed in assessment.FEEDS else "feeds"
    return dg.AssetSpec(
        raw(feed.name),
        deps=[INGESTED_FILES],
        group_name=group if feed in (*grid.FEEDS, *assessment.FEEDS) else "market_feeds",
        description=f"{feed.description}. For one key, the later file wins.",
        kinds={"parquet" if feed in (grid.TELEMETRY, *assessment.READINGS) else "duckdb"},
        metadata={"dagster/column_schema": dg.TableSchema(columns)},
        skippable=True,
    )


class IngestConfig(dg.Config):
    paths: list[str] = Field([], description="Files, folders or zips; empty is the inbox")
    area: str = Field("", description="The area of files that do not name one")
    feed: str = Field("", description="The feed of files whose content does not settle it")
    withdraw: list[str] = Field([], description="Files to take back instead, by id, hash or name")
    rebuild: bool = Field(False, description="Read every kept original again instead")


@dg.multi_asset(
    specs=[
        table_spec("ingested_files", "feeds", [inbox], skippable=True),
        *map(_raw_spec, FEEDS.values()),
        *(
            table_spec(name, "screening", [raw(feed) for feed in feeds], skippable=True)
            for name, feeds in _SCREENED.items()
        ),
    ],
    can_subset=True,
)
def ingest_files(
    context: dg.AssetExecutionContext, config: IngestConfig, store: StoreParam
) -> Iterator[dg.MaterializeResult]:
    """Keep the originals, load them in one transaction, and screen the values."""
    outcome = _ingest(config, store)
    counts = _row_counts(store)
    query = "select feed, list(file_id order by precedence) from raw.files group by feed"
    standing = dict(store.db.execute(query).fetchall())
    files = outcome.counts
    for key, count in counts.items():
        if key in context.selected_asset_keys:
            metadata = {"dagster/row_count": count, **(files if key == INGESTED_FILES else {})}
            feeds = _SCREENED.get(key.path[-1], FEEDS if key == INGESTED_FILES else key.path[-1:])
            version = dg.DataVersion(digest([standing.get(feed) for feed in feeds]))
            yield dg.MaterializeResult(asset_key=key, metadata=metadata, data_version=version)


def _ingest(config: IngestConfig, store: Store) -> Ingested:
    log = dg.get_dagster_logger()
    if config.rebuild:
        store.discard_derived()
        return Ingested()
    if config.withdraw:
        for file in store.withdraw(config.withdraw):
            log.info(Message("ingest-withdrew", file=file["file_name"]))
        return Ingested()
    if config.paths:
        given = deliveries(map(Path, config.paths), config.area or None, config.feed or None)
        outcome = store.ingest(list(given))[1]
    else:
        outcome, arriving = ingest_inbox(store)
        for each in arriving:
            log.warning(Message("ingest-arriving", file=each.path.name))
    noted = [each for each in outcome.loaded if each["note"]]
    for file in noted[:_NOTES_SHOWN]:
        log.info(Message("error-at", place=file["file_name"], cause=file["note"]))
    if len(noted) > _NOTES_SHOWN:
        log.info(Message("ingest-more-notes", count=len(noted) - _NOTES_SHOWN))
    for file in outcome.refused:
        log.error(Message("ingest-refused", reason=file["reason"]))
    if outcome.loaded or outcome.refused or outcome.repeated:
        rows = sum(file["row_count"] for file in outcome.loaded)
        log.info(Message("ingest-files", rows=rows, **outcome.counts))
    kinds = "select count(distinct synthetic) from raw.files where row_count > 0"
    if outcome.loaded and store.db.execute(kinds).fetchall()[0][0] > 1:
        log.warning(Message("ingest-mixed"))
    return outcome


def _row_counts(store: Store) -> dict[dg.AssetKey, int]:
    """In the order of the graph. A feed's count is of the rows its files gave."""

    def scalar(query: str) -> int:
        return int(store.db.execute(query).fetchall()[0][0] or 0)

    given = dict(
        store.db.execute("select feed, sum(row_count) from raw.files group by 1").fetchall()
    )
    counts = {INGESTED_FILES: scalar("select count(*) from marts.ingested_files")}
    counts |= {raw(name): int(given.get(name, 0)) for name in FEEDS}
    for name in _SCREENED:
        counts[dg.AssetKey(["marts", name])] = scalar(
            "select sum(sample_count) from marts.telemetry_slots"
            if name == "telemetry"
            else f"select count(*) from marts.{name}"
        )
    return counts


@dg.asset_check(asset=INGESTED_FILES, description="No file stands refused. The others load anyway.")
def files_gate(context: dg.AssetCheckExecutionContext, store: StoreParam) -> dg.AssetCheckResult:
    refused = refused_files(store.db)
    with alerts_of(store.home, store.db) as alerts:
        alerts.refused(refused, {"job": context.job_def.name, "run_id": context.run.run_id})
    advice = "Mend each file and ingest it again, or dismiss it with `deltakw withdraw`."
    return dg.AssetCheckResult(
        passed=not refused,
        severity=dg.AssetCheckSeverity.WARN,
        description=f"{len(refused)} files were refused. {advice}" if refused else None,
        metadata={"refused": preview(refused[:100])},
    )


@dg.asset_check(
    asset=["marts", "flagged_values"],
    blocking=True,
    description="Great Expectations on the raw feeds: what screening left usable is possible, "
    "and the stored telemetry is whole. A failure stops the dbt models.",
)
def feeds_gate(store: StoreParam) -> dg.AssetCheckResult:
    known = store.db.execute(
        "select detail from marts.quality_checks where gate = 'feeds'"
    ).fetchall()
    warnings = feed_warnings(store.db)
    told = {each.detail for each in warnings if each.check_name == "files are readable"}
    verdicts = feed_verdicts(store.db, store.home.path) + warnings
    return gate_result(
        store, "feeds", verdicts, already_known=frozenset(told | {d for (d,) in known})
    )
