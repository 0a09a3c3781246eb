"""The dbt project as a contributor uses it, and a run among a dbt user's variables."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import dagster as dg
import duckdb
import pytest

from deltakw.support.dictionary import DBT_PROJECT
from tests.pipeline import COMMAND

pytestmark = pytest.mark.slow
ADDED = {
    "models/marts/bought.sql": "select count(*) as n from {{ source('marts', 'procurement') }}",
    "models/intermediate/one.sql": "{{ config(materialized='ephemeral') }} from {{ ref('areas') }}",
    "models/marts/more/area_count.sql": "select count(*) as n from {{ ref('one') }}",
    "models/marts/more/_models.yaml": """
models:
  - name: area_count
    columns:
      - name: n
        data_tests:
          - accepted_values: {name: nine, arguments: {values: [9]}, config: {severity: warn}}
      - name: since_removed
""",
    "tests/two_tables.sql": "{{ config(severity='warn') }} "
    "select 1 from {{ ref('areas') }}, {{ source('marts', 'procurement') }}",
}


def test_what_a_contributor_adds_is_built_in_its_turn_and_warnings_block_nothing(own, tmp_path):
    project = shutil.copytree(DBT_PROJECT, tmp_path / "dbt_project")
    for name, text in ADDED.items():
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text(text)
    (tmp_path / "profiles.yml").write_text("not: ours")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(DBT_PROJECT.parent)]),
        "DELTAKW_CACHE": str(tmp_path / "cache"),
        "DBT_EMPTY": "true",
        "DBT_TARGET": "prod",
        "DBT_PROFILES_DIR": str(tmp_path),
        "DBT_WARN_ERROR": "true",
        "DBT_INDIRECT_SELECTION": "empty",
        "DBT_ENGINE_NO_SUCH_THING": "1",
    }
    # As `dbt build --empty` leaves it. A change to the project builds every model again.
    with duckdb.connect(own.home / "work/build.duckdb") as db:
        db.execute("delete from intermediate.slot_samples; delete from marts.slot_errors")

    for words in (["--week", "2024-04-06"], ["--day", "2024-04-01", "--rules", "in-force"]):
        command = [*COMMAND, "run", *words, "--areas", "hokkaido", "--home", str(own.home)]
        ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert ran.returncode in (0, 3), ran.stderr
        assert "warning: nine: 1 rows fail" in ran.stderr
        assert own.value("from marts.bought") == own.value("select count(*) from marts.procurement")
        if "--week" in words:
            assert "warning: two_tables" in ran.stderr
    assert own.value("from marts.area_count") == 10
    assert own.value("select count(*) from marts.slot_errors") == 2 * 120 * 48

    key = dg.AssetCheckKey(dg.AssetKey(["marts", "area_count"]), "nine")
    with dg.DagsterInstance.from_config(str(own.home / "dagster")) as instance:
        check = instance.get_latest_asset_check_evaluation_record(key).evaluation
    assert (check.passed, check.severity) == (False, dg.AssetCheckSeverity.WARN)


def test_the_documented_line_builds_and_documents_the_project_and_leaves_the_home(own, tmp_path):
    page = (DBT_PROJECT.parent / "docs/warehouse.md").read_text(encoding="utf-8")
    (line,) = re.findall(r"^.*dbt build && dbt docs generate$", page, re.MULTILINE)
    project = shutil.copytree(DBT_PROJECT, tmp_path / "dbt_project")
    database = own.home.rename(tmp_path / "deltakw-home") / "work/build.duckdb"
    before = database.read_bytes()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {k: v for k, v in os.environ.items() if not k.startswith("DELTAKW_")}
    ran = subprocess.run(
        line, shell=True, cwd=project, env=environment | {"PATH": path}, capture_output=True
    )
    assert ran.returncode == 0, ran.stdout.decode()
    assert ran.stdout.count(b" PASS ") > 6
    catalog = json.loads((project / "target/catalog.json").read_bytes())
    assert "model.deltakw.slot_errors" in catalog["nodes"]
    assert database.read_bytes() == before
