"""Running dbt, with everything it writes kept out of the installed package."""

import os
import pickle
import tempfile
from collections.abc import Sequence
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

from deltakw.store.home import Home
from deltakw.support.dictionary import DBT_PROJECT, project_digest
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

_QUIET = ("--no-send-anonymous-usage-stats", "--log-level-file", "none", "--log-level", "none")
_PICKLED = "manifest.pickle"


def forget_dbt_variables() -> None:
    """dbt and dagster-dbt obey every DBT_* variable, but those are meant for other projects."""
    for name in [name for name in os.environ if name.startswith("DBT_")]:
        del os.environ[name]


def manifest_path(home: Home) -> Path:
    """The project's manifest, parsed on first use of each version of the project."""
    libraries = map(version, ("dbt-core", "dbt-common", "dbt-adapters", "dbt-duckdb"))
    root = home.cache
    folder = root / f"dbt-{digest(project_digest(), *libraries, DBT_PROJECT)}"
    if not folder.exists():
        root.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=root, prefix="parsing-") as scratch:
            target = Path(scratch, "target")
            manifest = invoke(["parse"], DBT_PROJECT, Path(scratch, "build.duckdb"), target)
            # Field by field: a Manifest pickled whole comes back with its fields out of order.
            public = {f.name: vars(manifest)[f.name] for f in fields(manifest) if f.name[0] != "_"}
            (target / _PICKLED).write_bytes(pickle.dumps(public))
            try:
                target.rename(folder)
            except OSError:
                if not folder.exists():  # else another process got there first
                    raise
    return folder / "manifest.json"


def run_dbt(home: Home, database: Path, arguments: Sequence[str]) -> list[Any]:
    """Run a dbt command on the parsed project, and return the result of each node."""
    from dbt.contracts.graph.manifest import Manifest

    manifest = Manifest(**pickle.loads(manifest_path(home).with_name(_PICKLED).read_bytes()))
    arguments = [*arguments, "--no-write-json"]
    return list(invoke(arguments, DBT_PROJECT, database, home.work / "dbt-target", manifest))


def invoke(
    arguments: Sequence[str], project: Path, database: Path, target: Path, manifest: Any = None
) -> Any:
    """In this process: dbt is imported already, and starting it costs more than a build.

    dbt opens the database for each node, which is quick while the caller has it open too.
    """
    forget_dbt_variables()
    from dbt.cli.main import dbtRunner

    os.environ["DELTAKW_BUILD_DATABASE"] = str(database)
    paths = ["--project-dir", project, "--profiles-dir", DBT_PROJECT]
    paths += ["--target-path", target, "--log-path", target]
    outcome = dbtRunner(manifest=manifest).invoke([*arguments, *_QUIET, *map(str, paths)])
    if outcome.exception and not isinstance(outcome.exception, Exception):
        raise outcome.exception  # an interrupt
    if outcome.exception:
        raise DeltakwError(Message("store-dbt", verb=arguments[0], detail=outcome.exception))
    return outcome.result
