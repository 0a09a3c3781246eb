"""Jobs, a module per stage. Every job first ingests the inbox and brings the models up to date."""

import pkgutil
from importlib import import_module
from typing import Any

import dagster as dg

FOUNDATION = dg.AssetSelection.groups("feeds", "screening", "reference", "samples")


def stage_job(name: str, selection: dg.AssetSelection, description: str) -> Any:
    return dg.define_asset_job(name, FOUNDATION | selection, description=description)


def all_jobs() -> list[Any]:
    """The `JOBS` of every module in this package."""
    modules = [import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)]
    return [job for module in modules for job in module.JOBS]
