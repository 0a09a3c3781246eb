"""An analyst's own dbt models, in the home's dbt/models/."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from deltakw.support.dictionary import DBT_PROJECT
from tests.pipeline import Deltakw

GOOD = {
    "bought.sql": "select count(*) as n, now()::varchar as built from {{ ref('procurement') }}",
    "sub/doubled.sql": "{{ config(materialized='view') }} select 2 * n n from {{ ref('bought') }}",
    "sub/_docs.yml": """
models:
  - name: doubled
    description: Twice the rows
    columns:
      - name: n
        description: Rows
        data_tests:
          - not_null
          - accepted_values: {name: zero, arguments: {values: [0]}, config: {severity: warn}}
""",
    "単機.sql": "select unit from {{ ref('units') }}",
    "samples.sql": "select count(*) as n from {{ ref('telemetry') }}",
}
BROKEN = {
    "bad_sql.sql": "select no_such_column from {{ ref('areas') }}",
    "after_bad_sql.sql": "from {{ ref('bad_sql') }}",
    "bad_jinja.sql": "select {{ 1 + }}",
    "bad_ref.sql": "from {{ ref('nothing') }}",
    "bad_yaml.yml": "models:\n  - name: described\n   columns: [",
    "procurement.sql": "select 1 as n",
    "circle.sql": "from {{ ref('circle') }}",
    "writer.sql": "{{ config(pre_hook='delete from warehouse.marts.procurement') }} select 1 as n",
    "tested.yml": "models: [{name: tested, columns: [{name: n, data_tests: [not_null]}]}]",
}
ALONE = """
import json, dagster as dg
from orchestration.definitions import defs
key, graph = dg.AssetKey(["analysis", "doubled"]), defs.resolve_asset_graph()
result = defs.resolve_implicit_global_asset_job_def().execute_in_process(asset_selection=[key])
(check,) = result.get_asset_check_evaluations()
print(json.dumps({
    "made": [event.asset_key.path for event in result.get_asset_materialization_events()],
    "check": [check.passed, check.severity.value],
    "description": graph.get(key).description,
    "parents": [
        each.path for name in ("doubled", "bought")
        for each in graph.get(dg.AssetKey(["analysis", name])).parent_keys
    ],
}))
"""


def write(deltakw, files):
    for name, text in files.items():
        path = deltakw.home / "dbt/models" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def tables(deltakw):
    query = "select table_name from duckdb_tables() where schema_name = 'analysis'"
    return {row["table_name"] for row in deltakw.sql(query)}


@pytest.fixture(scope="module")
def analyst(small, tmp_path_factory):
    """A home after a run with good models and broken ones, one of which used to work."""
    deltakw = Deltakw(shutil.copytree(small.home, tmp_path_factory.mktemp("analyst") / "home"))
    write(deltakw, {"bad_sql.sql": "select 1 as n", "removed.sql": "select 1 as n"})
    deltakw("rebuild")
    assert tables(deltakw) == {"bad_sql", "removed"}
    (deltakw.home / "dbt/models/removed.sql").unlink()
    write(deltakw, GOOD | BROKEN | dict.fromkeys(["described.sql", "tested.sql"], "select null n"))
    deltakw.ran = deltakw("run", "--week", "2024-04-06")
    return deltakw


def test_only_the_sound_models_are_published_and_show_this_runs_figures(analyst, small):
    assert "Reserve volumes" in analyst.ran.out
    assert tables(analyst) == {"bought", "doubled", "単機", "samples"}
    count = "select count(*) from marts.procurement"
    assert (
        analyst.value("from analysis.doubled") == 2 * analyst.value(count) > 2 * small.value(count)
    )
    assert analyst.value("from analysis.samples") == 2 * 120 * 1440
    for described, text in (("duckdb_tables", "Twice the rows"), ("duckdb_columns", "Rows")):
        assert (
            analyst.value(f"select comment from {described}() where table_name = 'doubled'") == text
        )
    assert "warning: dbt/models/sub/_docs.yml: test zero" in analyst.ran.err


@pytest.mark.parametrize("file", BROKEN)
def test_a_broken_file_is_named(analyst, file):
    assert f"is not published: dbt/models/{file}: " in analyst.ran.err


def test_a_model_is_in_the_lineage_and_can_be_materialised_alone(analyst):
    built, before = analyst.value("select built from analysis.bought"), tables(analyst)
    environment = os.environ | {"DELTAKW_HOME": str(analyst.home)}
    command = [sys.executable, "-c", ALONE]
    ran = subprocess.run(command, cwd=DBT_PROJECT.parent, env=environment, capture_output=True)
    assert ran.returncode == 0, ran.stderr.decode()
    assert json.loads(ran.stdout) == {
        "made": [["analysis", "doubled"]],
        "check": [False, "WARN"],
        "description": "Twice the rows",
        "parents": [["analysis", "bought"], ["marts", "procurement"]],
    }
    assert (analyst.value("select built from analysis.bought"), tables(analyst)) == (built, before)
