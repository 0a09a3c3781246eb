"""Building the user's own dbt models, on a copy of the published warehouse.

Each that is built and passes its tests becomes a table of `work/analysis.duckdb`, from which
publishing takes schema `analysis`.
"""

import shutil
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import duckdb

from deltakw.store.database import MEMORY_LIMIT, Connection, remove_database, transaction
from deltakw.store.home import Home
from deltakw.store.publishing import STORAGE_VERSION, analysis_database
from deltakw.store.store import Store
from deltakw.store.user_project import Project, failure, user_files
from deltakw.store.warehouse import identifier, literal
from deltakw.support.messages import Message


@dataclass
class Built:
    """What became of the models, by name."""

    rows: dict[str, int] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    tests: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    """Each test's dbt status and, unless that is `pass`, what it found."""


def build_user_models(store: Store, only: Collection[str] | None = None) -> Built:
    """Build and publish every model, or `only` these. The table of one that fails is removed."""
    store.publish()
    if only is None:
        remove_database(analysis_database(store.home))
    try:
        return _build(store.home, only) if user_files(store.home) else Built()
    finally:
        store.publish()


def _build(home: Home, only: Collection[str] | None) -> Built:
    project = Project.generate(home)
    manifest = project.parse()
    built = Built(failures={n: why for n, why in project.failures.items() if not only or n in only})
    models = {
        name: node
        for name, node in manifest.nodes.items()
        if node.resource_type == "model" and not node.is_ephemeral
        if not only or node.name in only
    }
    remove_database(project.database)
    copy = project.folder / "warehouse.duckdb"
    shutil.copyfile(home.warehouse, copy)
    try:
        # dbt's connections share this one's instance, and so its settings and what it attaches.
        with duckdb.connect(project.database) as db:
            db.execute("set autoinstall_known_extensions = false")
            db.execute(f"set memory_limit = '{MEMORY_LIMIT}'; set enable_progress_bar = false")
            db.execute(f"attach {literal(copy)} as warehouse (read_only)")
            if models:
                chosen = ["+fqn:" + ".".join(node.fqn) for node in models.values()]
                selection = ["--select", *chosen, "--indirect-selection=buildable"] if only else []
                results = project.dbt("build", *selection, manifest=manifest)
                _read_results(results, models, built)
            kept, version = literal(analysis_database(home)), literal(STORAGE_VERSION)
            db.execute(f"attach {kept} as kept (storage_version {version})")
            db.execute("create schema if not exists kept.analysis")
            for name in only or ():
                db.execute(f"drop table if exists kept.analysis.{identifier(name)}")
            for node in (node for node in models.values() if node.name not in built.failures):
                try:
                    built.rows[node.name] = _keep(db, node)
                except duckdb.Error as error:
                    built.failures[node.name] = failure(node.original_file_path, error)
    finally:
        remove_database(copy)
        remove_database(project.database)
    return built


def _read_results(results: Any, models: dict[str, Any], built: Built) -> None:
    status = {result.node.unique_id: result.status for result in results}
    for result in results:
        node = result.node
        if node.unique_id in models and result.status != "success":
            why = result.message if result.status == "error" else Message("store-upstream")
            built.failures[node.name] = failure(node.original_file_path, why)
        elif node.resource_type in ("test", "unit_test") and result.status != "skipped":
            found = node.resource_type == "test" and Message(
                "store-rows-fail", count=result.failures or 0
            )
            why = result.message if result.status == "error" or not found else found
            why = failure(
                node.original_file_path,
                Message(
                    "store-test",
                    name=node.name,
                    why=why if isinstance(why, Message) else " ".join(str(why).split()),
                ),
            )
            owner = getattr(node, "attached_node", None)
            tested = [
                each for each in ([owner] if owner else node.depends_on_nodes) if each in status
            ]
            names = [models[each].name for each in tested if each in models]
            for name in names or [node.name] * (not tested):
                built.tests.setdefault(name, []).append((str(result.status), why))
                if result.status in ("fail", "error"):
                    built.failures.setdefault(name, why)


def _keep(db: Connection, node: Any) -> int:
    """As a table under the model's name, whatever its schema, alias and materialisation."""
    table = f"kept.analysis.{identifier(node.name)}"
    with transaction(db):
        ((rows,),) = db.execute(f"create table {table} as from {node.relation_name}").fetchall()
        if node.description:
            db.execute(f"comment on table {table} is {literal(node.description)}")
        for name, *_ in db.execute(f"describe {table}").fetchall():
            if name in node.columns:
                text = literal(node.columns[name].description)
                db.execute(f"comment on column {table}.{identifier(name)} is {text}")
    return rows
