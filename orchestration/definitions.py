"""Everything Dagster loads, for the UI and the command line alike."""

import dagster as dg

import assets
from assets.fetch import download_files
from assets.resources import RunOptions, store_resource
from assets.tables import sizing_tables
from orchestration.automation import (
    day_before,
    inbox_sensor,
    monday_morning,
    open_bids_sensor,
    watch_sensor,
)
from orchestration.console import console
from orchestration.fetching import collect_overwritten, fetch
from orchestration.hooks import report_failure
from orchestration.jobs import JOBS

_LOADED = [
    *dg.load_assets_from_package_module(assets, include_specs=True),
    *dg.load_asset_checks_from_package_module(assets),
]

defs = dg.Definitions(
    # The hook is on the assets, not the jobs, so that what is launched from the graph has it too.
    # It opens the store, which downloads must leave unlocked.
    assets=[
        each.with_hooks({report_failure})
        if isinstance(each, dg.AssetsDefinition) and each.keys != download_files.keys
        else each
        for each in _LOADED
    ],
    jobs=[*JOBS, fetch],
    schedules=[monday_morning, day_before, collect_overwritten],
    sensors=[inbox_sensor, open_bids_sensor, watch_sensor],
    resources={
        "store": store_resource,
        "options": RunOptions.configure_at_launch(),
        "no_value": dg.InMemoryIOManager(),
        "io_manager": sizing_tables,
    },
    loggers={"console": console},
    # DuckDB has one writer, and a process per step would pay for the imports each time.
    executor=dg.in_process_executor,
)
