"""The dbt models as assets, and the gate on the sample sets."""

import json
from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, dbt_assets

from assets.gates import gate_result
from assets.lineage import column_metadata
from assets.resources import StoreParam
from deltakw.dictionary import project_digest
from deltakw.errors import DeltakwError
from deltakw.home import Home
from deltakw.modelling import manifest_path, run_dbt
from deltakw.quality.feed_gate import sample_verdicts
from deltakw.store import Store
from deltakw.store.database import get_state, set_state

MANIFEST = json.loads(manifest_path(Home.locate()).read_bytes())
_GROUPS = {"staging": "samples", "intermediate": "samples", "marts": "samples"}


class _Translator(DagsterDbtTranslator):
    def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str | None:
        """The sizing models are one group; any other folder of models is a group of its name."""
        if dbt_resource_props["resource_type"] == "seed":
            return "reference"
        folder = dbt_resource_props["fqn"][1]
        return _GROUPS.get(folder, folder)


_TRANSLATOR = _Translator()
_KEYS = {
    name: _TRANSLATOR.get_asset_key(node)
    for name, node in (MANIFEST["nodes"] | MANIFEST["sources"]).items()
    if node["resource_type"] != "test"
}


@dbt_assets(manifest=MANIFEST, dagster_dbt_translator=_TRANSLATOR, name="dbt_models")
def dbt_models(
    context: dg.AssetExecutionContext, store: StoreParam
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    """One `dbt build` of the selected models and their tests, unless no feed has changed."""
    models = [name for name in MANIFEST["nodes"] if _KEYS.get(name) in context.selected_asset_keys]
    checks = {
        spec.metadata["dagster_dbt/unique_id"]: spec.key
        for spec in context.assets_def.check_specs
        if spec.key in context.selected_asset_check_keys
    }
    version = f"{store.feeds_version} {project_digest()}"
    built = json.loads(get_state(store.db, "models") or "{}")
    stale = [name for name in (*models, *checks) if built.get(name) != version]
    failures = _build(store, stale) if stale else {}
    if stale:
        built |= {
            name: version
            for name in stale
            if name not in failures and _fresh_parents(name, built, stale, version)
        }
        set_state(store.db, "models", json.dumps(built, sort_keys=True))

    for name in _in_build_order(models):
        if name not in failures:
            metadata = column_metadata(store, MANIFEST, name, _KEYS) if name in stale else {}
            yield dg.MaterializeResult(
                asset_key=_KEYS[name], metadata=metadata | {"rebuilt": name in stale}
            )
    for name, key in checks.items():
        if failures.get(name) != _SKIPPED:
            yield dg.AssetCheckResult(
                asset_key=key.asset_key,
                check_name=key.name,
                passed=name not in failures,
                description=failures.get(name),
            )
    if reasons := [
        f"{name.split('.')[2]}: {why}" for name, why in failures.items() if why != _SKIPPED
    ]:
        raise DeltakwError("dbt stopped at " + "; ".join(reasons))


_SKIPPED = "skipped"
_ONLY_THESE = ("--indirect-selection", "empty", "--exclude-resource-type", "unit_test")


def _build(store: Store, names: list[str]) -> dict[str, str]:
    """Build these nodes, and return why each that did not succeed did not."""
    selection = [MANIFEST["nodes"][name]["name"] for name in names]
    store.close()
    results = run_dbt(
        store.home,
        store.database_path,
        ["build", *_ONLY_THESE, "--select", *selection],
    )
    failures = {}
    for result in results:
        if result.status == "fail":
            failures[result.node.unique_id] = (
                f"{result.failures} rows fail this test. Run deltakw rebuild; if it fails again, "
                f"this query on {store.database_path} shows them: "
                + " ".join(result.node.compiled_code.split())
            )
        elif result.status in ("error", "skipped"):
            failures[result.node.unique_id] = (
                _SKIPPED if result.status == "skipped" else result.message
            )
    return failures


def _fresh_parents(name: str, built: dict[str, str], stale: list[str], version: str) -> bool:
    """A model built alone from the UI, on parents that are out of date, is not up to date."""
    return all(
        built.get(parent) == version
        or (parent in stale and _fresh_parents(parent, built, stale, version))
        for parent in MANIFEST["parent_map"][name]
        if parent in MANIFEST["nodes"]
    )


def _in_build_order(names: list[str]) -> list[str]:
    order = TopologicalSorter({name: MANIFEST["parent_map"][name] for name in names}).static_order()
    return [name for name in order if name in names]


@dg.asset_check(
    asset=["intermediate", "slot_samples"],
    additional_deps=[["intermediate", "renewable_samples"]],
    blocking=True,
    description="Great Expectations on the sample sets: errors are of a possible size, each slot "
    "is sampled once in its own block, and exclusions hold. A failure stops the sizing.",
)
def samples_gate(store: StoreParam) -> dg.AssetCheckResult:
    return gate_result(store, "samples", sample_verdicts(store.db))
