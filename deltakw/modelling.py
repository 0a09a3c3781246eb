"""Running the dbt project, with everything it writes kept out of the installed package."""

import os
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from deltakw.dictionary import DBT_PROJECT, project_digest
from deltakw.digest import digest
from deltakw.errors import DeltakwError
from deltakw.home import Home

_FLAGS = (
    *("--project-dir", str(DBT_PROJECT), "--profiles-dir", str(DBT_PROJECT)),
    *("--no-send-anonymous-usage-stats", "--log-level-file", "none", "--log-level", "none"),
)


def _parsed_folder(home: Home) -> Path:
    """DELTAKW_CACHE lets several homes share one parse, which takes some seconds."""
    root = Path(os.environ.get("DELTAKW_CACHE") or home.work)
    return (
        root
        / f"dbt-{digest(project_digest(), version('dbt-core'), version('dbt-duckdb'), DBT_PROJECT)}"
    )


def manifest_path(home: Home) -> Path:
    """The project's manifest, parsed on first use of each version of the project."""
    folder = _parsed_folder(home)
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent, prefix="parsing-") as scratch:
            target = Path(scratch, "target")
            _invoke(None, ["parse"], Path(scratch, "build.duckdb"), target)
            try:
                target.rename(folder)
            except OSError:
                if not folder.exists():  # else another process got there first
                    raise
    return folder / "manifest.json"


def run_dbt(home: Home, database: Path, arguments: Sequence[str]) -> list[Any]:
    """Run a dbt command on the parsed project, and return the result of each node."""
    from dbt.contracts.graph.manifest import Manifest
    from dbt.parser.manifest import extended_mashumuro_decoder

    packed = manifest_path(home).with_name("partial_parse.msgpack").read_bytes()
    manifest = Manifest.from_msgpack(packed, decoder=extended_mashumuro_decoder)
    manifest.build_flat_graph()
    return list(
        _invoke(manifest, [*arguments, "--no-write-json"], database, home.work / "dbt-target")
    )


def _invoke(manifest: Any, arguments: Sequence[str], database: Path, target: Path) -> Any:
    """In this process: dbt is imported already, and starting it costs more than a build."""
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    os.environ["DELTAKW_BUILD_DATABASE"] = str(database)
    paths = ("--target-path", str(target), "--log-path", str(target))
    try:
        outcome = dbtRunner(manifest=manifest).invoke([*arguments, *_FLAGS, *paths])
    finally:
        environment = DuckDBConnectionManager._ENV
        DuckDBConnectionManager.close_all_connections()
        if environment is not None:
            environment.close()
    if isinstance(outcome.exception, KeyboardInterrupt):
        raise outcome.exception
    if outcome.exception:
        raise DeltakwError(f"dbt could not {arguments[0]}: {outcome.exception}")
    return outcome.result
