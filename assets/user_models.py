"""The models in the home's `dbt/models/`, as the assets `analysis/<model>`."""

import json
import os
import re
from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.metadata import TABLE_KEYS
from assets.publish import warehouse
from assets.resources import StoreParam
from deltakw.store.home import Home
from deltakw.store.user_models import build_user_models
from deltakw.store.user_project import outline, published_tables
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, joined

_SCHEMA = dg.AssetKey(["published", "analysis"])
_GROUP, _CHECK = "user_models", "dbt_tests"


def _listed() -> dict[str, Any]:
    """The models when the definitions were loaded, but for those whose names Dagster refuses.

    A run's process must define the same assets as the UI that planned it, though the files may
    have changed since. It inherits the list through the environment.
    """
    home, variable = Home.locate(), "DELTAKW_USER_MODELS"
    path, models = json.loads(os.environ.get(variable, "[null, null]"))
    if path != str(home.path):
        models = {n: m for n, m in outline(home).items() if re.fullmatch(r"[A-Za-z0-9_]+", n)}
        refs = {name: {"refs": model["refs"]} for name, model in models.items()}
        os.environ[variable] = json.dumps([str(home.path), refs])
    return models


def _key(model: str) -> dg.AssetKey:
    return dg.AssetKey(["analysis", model])


_MODELS = _listed()
_REFS = {name: _key(name) for name in _MODELS} | {
    name: TABLE_KEYS.get(name, warehouse.key) if schema == "marts" else dg.AssetKey(["raw", name])
    for name, schema in published_tables().items()
}


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            _SCHEMA,
            deps=[warehouse],
            description="Schema `analysis`: every model now in the home's dbt/models/.",
            skippable=True,
        ),
        *(
            dg.AssetSpec(
                _key(name),
                deps={_REFS[ref] for ref in model["refs"] if ref in _REFS},
                description=model.get("description"),
                kinds={"dbt", "duckdb"},
                skippable=True,
            )
            for name, model in _MODELS.items()
        ),
    ],
    check_specs=[dg.AssetCheckSpec(_CHECK, asset=_key(name)) for name in _MODELS],
    group_name=_GROUP,
    can_subset=True,
)
def user_models(context: dg.AssetExecutionContext, store: StoreParam) -> Iterator[Any]:
    """Build and publish the user's models. Each that fails leaves the others standing."""
    keys, checks = context.selected_asset_keys, context.selected_asset_check_keys
    only = {key.path[-1] for key in keys | {check.asset_key for check in checks}}
    built = build_user_models(store, None if _SCHEMA in keys else only)

    for name, rows in built.rows.items():
        metadata = {"dagster/row_count": rows}
        if _key(name) in keys:
            yield dg.MaterializeResult(asset_key=_key(name), metadata=metadata)
        elif name not in _MODELS:
            context.log_event(dg.AssetMaterialization(_key(name), metadata=metadata))
    for name in sorted({*built.rows, *built.tests}):
        tests = built.tests.get(name, [])
        found = [why for status, why in tests if status != "pass"]
        for why in (why for status, why in tests if status == "warn"):
            context.log.warning(why)
        if dg.AssetCheckKey(_key(name), _CHECK) in checks:
            yield dg.AssetCheckResult(
                asset_key=_key(name),
                check_name=_CHECK,
                passed=not found,
                description="\n".join(found) or f"{len(tests)} tests pass",
                severity=dg.AssetCheckSeverity["ERROR" if name in built.failures else "WARN"],
            )
    if built.failures:
        failures = sorted(built.failures.items())
        lines = [Message("store-not-published", name=name, why=why) for name, why in failures]
        raise DeltakwError(joined(lines, "\n"))
    if _SCHEMA in keys:
        yield dg.MaterializeResult(asset_key=_SCHEMA, metadata={"models": len(built.rows)})
