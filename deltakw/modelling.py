"""Running the dbt project, with everything it writes kept out of the installed package."""

import os
import shutil
import subprocess
import sys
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
    *("--no-send-anonymous-usage-stats", "--log-level-file", "none", "--no-use-colors"),
)
_parsing: dict[Path, tuple[subprocess.Popen[str], Path]] = {}


def _parsed_folder(home: Home) -> Path:
    """DELTAKW_CACHE lets several homes share one parse, which takes some seconds."""
    root = Path(os.environ.get("DELTAKW_CACHE") or home.work)
    return (
        root
        / f"dbt-{digest(project_digest(), version('dbt-core'), version('dbt-duckdb'), DBT_PROJECT)}"
    )


def start_parsing(home: Home) -> None:
    """Parse the project in the background, unless that has been done for this version of it."""
    folder = _parsed_folder(home)
    if folder.exists() or folder in _parsing:
        return
    folder.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(dir=folder.parent, prefix="parsing-"))
    program = "import gc; gc.disable(); from dbt.cli.main import cli; cli()"
    paths = ("--target-path", str(scratch), "--log-path", str(scratch))
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", program, "parse", "--quiet", *_FLAGS, *paths],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=os.environ
        | {"DELTAKW_BUILD_DATABASE": str(scratch / "build.duckdb"), "PYTHONUTF8": "1"},
    )
    _parsing[folder] = process, scratch


def manifest_path(home: Home) -> Path:
    folder = _parsed_folder(home)
    start_parsing(home)
    if folder in _parsing:
        process, scratch = _parsing.pop(folder)
        output = process.communicate()[0]
        try:
            if process.returncode:
                last_lines = "\n".join(output.strip().splitlines()[-8:])
                raise DeltakwError(
                    f"dbt could not parse its project into {folder.parent}: {last_lines}"
                )
            if not folder.exists():
                scratch.rename(folder)
        except OSError:
            if not folder.exists():  # else another process got there first
                raise
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return folder / "manifest.json"


def run_dbt(home: Home, database: Path, arguments: Sequence[str]) -> list[Any]:
    """Run dbt in this process, on the parsed project, and return the result of each node.

    Dagster has imported dbt already; a subprocess would spend longer starting than building.
    """
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner
    from dbt.contracts.graph.manifest import Manifest
    from dbt.parser.manifest import extended_mashumuro_decoder

    packed = manifest_path(home).with_name("partial_parse.msgpack").read_bytes()
    manifest = Manifest.from_msgpack(packed, decoder=extended_mashumuro_decoder)
    manifest.build_flat_graph()
    target = str(home.work / "dbt-target")
    options = (
        "--target-path",
        target,
        "--log-path",
        target,
        "--log-level",
        "none",
        "--no-write-json",
    )
    os.environ["DELTAKW_BUILD_DATABASE"] = str(database)
    try:
        outcome = dbtRunner(manifest=manifest).invoke([*arguments, *_FLAGS, *options])
    finally:
        environment = DuckDBConnectionManager._ENV
        DuckDBConnectionManager.close_all_connections()
        if environment is not None:
            environment.close()
    if isinstance(outcome.exception, KeyboardInterrupt):
        raise outcome.exception
    if outcome.exception:
        raise DeltakwError(f"dbt could not run: {outcome.exception}")
    return list(outcome.result)
