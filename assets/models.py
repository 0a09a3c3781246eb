"""The dbt models as assets, their tests as checks, and the gate on the sample sets."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from graphlib import TopologicalSorter
from typing import Any

import dagster as dg
from dagster_dbt import DagsterDbtTranslator, dbt_assets

from assets.gates import gate_result
from assets.lineage import column_metadata
from assets.resources import StoreParam
from deltakw.feeds.catalog import FEEDS, grid
from deltakw.store.database import get_state, set_state
from deltakw.store.feed_gate import sample_verdicts
from deltakw.store.home import Home
from deltakw.store.modelling import manifest_path, run_dbt
from deltakw.store.store import Store
from deltakw.support.dictionary import project_digest
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message, joined

MANIFEST = json.loads(manifest_path(Home.locate()).read_bytes())
_NODES, _PARENTS = MANIFEST["nodes"], MANIFEST["parent_map"]
_ORDER = list(TopologicalSorter(_PARENTS).static_order())
_GROUPS = {"staging": "samples", "intermediate": "samples", "marts": "samples"}
_SCREENED = ("telemetry_slots", "flagged_values")
_BEFORE_RESULTS = [["marts", "ingested_files"], ["published", "daily_procurement"]]
_BUILD = (
    "build",
    "--full-refresh",
    "--indirect-selection=empty",
    "--exclude-resource-type=unit_test",
)


class _Translator(DagsterDbtTranslator):
    def get_group_name(self, dbt_resource_props: Mapping[str, Any]) -> str | None:
        """The sizing models are one group; any other folder of models is a group of its name."""
        if dbt_resource_props["resource_type"] == "seed":
            return "reference"
        fqn = dbt_resource_props["fqn"]
        folder = "market" if fqn[1:3] == ["marts", "market"] else fqn[1]
        return _GROUPS.get(folder, re.sub(r"\W", "_", folder, flags=re.ASCII))

    def get_asset_spec(self, manifest: Any, unique_id: str, project: Any) -> dg.AssetSpec:
        """A model of results also waits for the daily job, which writes them under its own key."""
        spec = super().get_asset_spec(manifest, unique_id, project)
        return spec.merge_attributes(deps=_BEFORE_RESULTS) if _reads_results(unique_id) else spec


_KEYS = {
    name: _Translator().get_asset_key(node)
    for name, node in (_NODES | MANIFEST["sources"]).items()
    if node["resource_type"] != "test" and node["config"].get("materialized") != "ephemeral"
}


def _inputs(name: str) -> set[str]:
    """The tables that a node reads, seen through any ephemeral model."""
    return {each for one in _PARENTS[name] for each in ({one} if one in _KEYS else _inputs(one))}


def _reads_results(name: str) -> bool:
    """Whether a node can change though no feed has."""
    if source := MANIFEST["sources"].get(name):
        return source["schema"] == "marts" and source["name"] not in (*_SCREENED, "ingested_files")
    return any(map(_reads_results, _PARENTS[name]))


def _ancestors(name: str) -> set[str]:
    return {name}.union(*map(_ancestors, _PARENTS[name]))


_SAMPLED = {
    each
    for name in ("slot_samples", "renewable_samples", "slot_coverage", "h3_demand")
    for each in _ancestors(f"model.deltakw.{name}") & _KEYS.keys() & _NODES.keys()
}
_SIZING_NEEDS = _SAMPLED | {
    name
    for name, node in _NODES.items()
    if node["resource_type"] == "test" and _PARENTS[name] and _inputs(name) <= _SAMPLED
}
"""The models that sizing reads, and their tests."""


def _selector(name: str) -> str:
    return "fqn:" + ".".join(_NODES[name]["fqn"])


def _feeds(name: str) -> set[str]:
    """The feeds that a node rests on: for a screened table the grid's, and "any" if unknown."""
    if source := MANIFEST["sources"].get(name):
        if source["schema"] == "raw" and source["name"] in FEEDS:
            return {source["name"]}
        return {feed.name for feed in grid.FEEDS} if source["name"] in _SCREENED else {"any"}
    return set().union(*map(_feeds, _PARENTS[name]))


def _versions(store: Store) -> dict[str, str]:
    """What each node would be built from now: the project, and the files of its own feeds."""
    files = "select feed, list((file_id, ingest_order, precedence) order by precedence)"
    standing = dict(store.db.execute(f"{files} from raw.files group by feed").fetchall())
    standing["any"], project = store.feeds_version, project_digest()
    return {
        name: digest(
            project,
            [standing.get(feed) for feed in sorted(_feeds(name))],
            _reads_results(name) and store.next_entry,
        )
        for name in _NODES
    }


def _sound(
    built: Mapping[str, str | None], version: Mapping[str, str], names: Iterable[str]
) -> bool:
    return all(built.get(name) in (version[name], f"{version[name]}warn") for name in names)


def _build(store: Store, names: list[str]) -> tuple[list[str], dict[str, Any]]:
    """Build those that are out of date. Returns them, and dbt's result for each that fell short."""
    version, built = _versions(store), json.loads(get_state(store.db, "models") or "{}")
    stale = [name for name in _ORDER if name in names and built.get(name) != version[name]]
    command = [*_BUILD, "-s", *map(_selector, stale)]
    results = run_dbt(store.home, store.database_path, command) if stale else []
    short = {r.node.unique_id: r for r in results if r.status not in ("success", "pass")}
    for name in stale:
        # A model built alone from the UI, on parents that are out of date, is not up to date.
        fresh = all(built.get(each) == version[each] for each in _inputs(name) if each in _NODES)
        status = short[name].status if name in short else ""
        built[name] = f"{version[name]}{status}" if fresh else None
    set_state(store.db, "models", json.dumps(built, sort_keys=True))
    store.set_gate("models", _sound(built, version, _SIZING_NEEDS))
    return stale, short


def is_built(store: Store, folder: str) -> bool:
    """Whether a folder's models were built on the feeds as they stand, and passed their tests."""
    own = (name for name, node in _NODES.items() if node["fqn"][1] == folder)
    return _sound(json.loads(get_state(store.db, "models") or "{}"), _versions(store), own)


def _reason(store: Store, result: Any) -> str:
    if result.status == "error":
        return f"{result.node.name}: {result.message}"
    said = {"name": result.node.name, "count": result.failures, "path": store.database_path}
    return Message("store-test-fails", query=" ".join(result.node.compiled_code.split()), **said)


def _report(store: Store, checks: Mapping[str, dg.AssetCheckKey], short: Mapping[str, Any]) -> Any:
    """A result for each test that ran. Then the step fails, unless dbt only warned."""
    reasons = {name: _reason(store, r) for name, r in short.items() if r.status != "skipped"}
    warned = [name for name in reasons if short[name].status == "warn"]
    for name in warned:
        dg.get_dagster_logger().warning(reasons[name])
    for name, key in checks.items():
        if name in reasons or name not in short:
            yield dg.AssetCheckResult(
                asset_key=key.asset_key,
                check_name=key.name,
                passed=name not in short,
                description=reasons.get(name),
                severity=dg.AssetCheckSeverity["WARN" if name in warned else "ERROR"],
            )
    if errors := [why for name, why in reasons.items() if name not in warned]:
        raise DeltakwError(Message("store-dbt-stopped", errors=joined(errors)))


def _tests(assets: dg.AssetsDefinition) -> dict[str, dg.AssetCheckKey]:
    return {spec.metadata["dagster_dbt/unique_id"]: spec.key for spec in assets.check_specs}


def _models(step: str, **selection: Any) -> dg.AssetsDefinition:
    @dbt_assets(manifest=MANIFEST, dagster_dbt_translator=_Translator(), name=step, **selection)
    def models(context: dg.AssetExecutionContext, store: StoreParam) -> Iterator[Any]:
        """One `dbt build` of the selected models and their tests, unless they are up to date."""
        names = [name for name in _ORDER if _KEYS.get(name) in context.selected_asset_keys]
        selected = context.selected_asset_check_keys
        checks = {name: key for name, key in _tests(context.assets_def).items() if key in selected}
        stale, short = _build(store, [*names, *checks])
        for name in names:
            if name not in short:
                metadata = column_metadata(store, MANIFEST, name, _KEYS) if name in stale else {}
                yield dg.MaterializeResult(
                    asset_key=_KEYS[name], metadata=metadata | {"rebuilt": name in stale}
                )
        yield from _report(store, checks, short)

    return models


def _lone_test(name: str) -> dg.AssetChecksDefinition:
    """dagster-dbt makes no check of a test on a source, or of a singular test on several models."""
    read = [_KEYS[each] for each in _ORDER if each in _inputs(name)]
    *others, last = read or [dg.AssetKey(["marts", "ingested_files"])]
    key = dg.AssetCheckKey(last, re.sub(r"\W", "_", _NODES[name]["name"], flags=re.ASCII))

    @dg.asset_check(asset=last, name=key.name, additional_deps=others, blocking=True)
    def test(store: StoreParam) -> Any:
        yield from _report(store, {name: key}, _build(store, [name])[1])

    return test


_LATE = " ".join(_selector(name) for name in _KEYS if name in _NODES and _reads_results(name))
dbt_models = [_models("dbt_models", exclude=_LATE)]
if _LATE:
    dbt_models.append(_models("dbt_models_of_results", select=_LATE))
lone_tests = [
    _lone_test(name)
    for name, node in _NODES.items()
    if node["resource_type"] == "test" and not any(name in _tests(each) for each in dbt_models)
]

ASSESSMENT_MODELS = [_KEYS[n] for n in _NODES if n in _KEYS and _NODES[n]["fqn"][1] == "assessment"]
_ALL = dg.AssetSelection.assets(*dbt_models)
EVERY_RUN = (_ALL - dg.AssetSelection.groups("assessment")).upstream() & _ALL
"""The models that each job brings up to date."""


@dg.asset_check(
    asset=["intermediate", "slot_samples"],
    additional_deps=[["intermediate", "renewable_samples"]],
    blocking=True,
    description="Great Expectations on the sample sets: errors are of a possible size, each slot "
    "is sampled once in its own block, and exclusions hold. A failure stops the sizing.",
)
def samples_gate(store: StoreParam) -> dg.AssetCheckResult:
    store.require_gates(["feeds", "models"])
    return gate_result(store, "samples", sample_verdicts(store.db))
