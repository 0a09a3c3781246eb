"""The home and the interface of release 320d6e2, with made-up data. Never remake them."""

import argparse
import inspect
import json
import tarfile
from dataclasses import fields
from datetime import date
from pathlib import Path

import duckdb
import pytest

import deltakw
from deltakw.assessment.parameters import Parameters
from deltakw.store.settings import Settings
from orchestration.cli import build_parser
from tests.pipeline import Deltakw

HERE = Path(__file__).parent
INTERFACE = json.loads((HERE / "320d6e2-interface.json").read_text(encoding="utf-8"))
TABLES = {
    f"{schema}.{table}": columns
    for schema in ("marts", "feeds")
    for table, columns in INTERFACE[schema].items()
}
# The gates' latest verdicts are replaced by each run.
KEPT = [name for name in TABLES if name != "marts.quality_checks"]


def unpacked(folder):
    with tarfile.open(HERE / "320d6e2-home.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    settings = (folder / "home/deltakw.toml").read_bytes()
    home = Deltakw(folder / "home")
    (home.home / "deltakw.toml").write_bytes(settings)
    return home


def contents(home):
    """Each released table's rows, in its released columns."""
    with deltakw.connect(home.home) as db:
        return {
            name: db.table(name)
            .select(*map(duckdb.ColumnExpression, TABLES[name]))
            .to_arrow_table()
            for name in KEPT
        }


def lost(before, after):
    """The tables that no longer have one of their rows, value for value."""

    def loses(old, new):
        with duckdb.connect() as db:
            return bool(db.sql("from old except all from new limit 1").fetchall())

    return [name for name in KEPT if loses(before[name], after[name])]


def test_the_home_is_read_as_it_stands(tmp_path):
    home = unpacked(tmp_path)
    assert "two-sigma: 2024-06-08 to 2024-06-14" in home("status", "--lang", "en").out
    figure = ("--area", "kansai", "--product", "tertiary1", "--date", "2024-06-10", "--block", 5)
    assert json.loads(home("explain", *figure, "--format", "json").out)["figure"]["block"] == 5
    page = Path(home("report", "--week", "2024-06-08", "--lang", "ja").out.strip())
    assert "300" in page.read_text(encoding="utf-8").split('id="caveats"')[1][:3000]
    for style in ("csv", "xlsx", "eprx"):
        assert home("export", "--week", "2024-06-08", "--format", style).out
    with deltakw.connect(home.home) as db:
        assert deltakw.explain(db, "kansai", "primary", date(2024, 6, 8), 1)["files"]
    assert (home.home / "format-version").read_text() == "1\n"


def test_every_row_outlives_a_run_and_a_rebuild_and_later_changes_show(tmp_path):
    home = unpacked(tmp_path)
    before = contents(home)
    home("ingest")
    assert lost(before, contents(home)) == []
    home("run", "--week", "2024-07-06", expect=3)
    assert lost(before, contents(home)) == []
    after = contents(home)
    home("rebuild")
    assert lost(after, contents(home)) == lost(contents(home), after) == []
    with deltakw.connect(home.home) as db:
        for name, columns in TABLES.items():
            found = {row[0]: row[1] for row in db.execute(f"describe {name}").fetchall()}
            assert columns.items() <= found.items(), name

    assert home.sql("from marts.stale_results") == []
    home.put("late.csv", "area,slot_start,demand_plan_mw\nkansai,2023-06-10 10:00,15000\n")
    assert "week 2024-06-08, rules original, is stale" in home("ingest", "--lang", "en").err


@pytest.mark.parametrize("command", INTERFACE["commands"])
def test_every_flag_and_choice_is_still_taken(command):
    (commands,) = (a for a in build_parser(command)._actions if a.dest == "command")
    parser: argparse.ArgumentParser = commands.choices[command]
    offered = {flag: action for action in parser._actions for flag in action.option_strings}
    for flag, choices in INTERFACE["commands"][command]["flags"].items():
        assert set(choices) <= set(offered[flag].choices or choices)


def test_the_python_names_and_the_settings_stand():
    for name, released in INTERFACE["python"].items():
        if "parameters" in released:
            parameters = inspect.signature(getattr(deltakw, name)).parameters
            assert list(parameters)[: len(released["parameters"])] == released["parameters"]
            required = [n for n, each in parameters.items() if each.default is each.empty]
            assert required == released["required"]
    assert set(INTERFACE["python"]) <= set(deltakw.__all__)
    defaults = json.loads(json.dumps(vars(Settings())))
    assert {name: defaults[name] for name in INTERFACE["settings"]} == INTERFACE["settings"]
    assert set(INTERFACE["assessment_settings"]) <= {each.name for each in fields(Parameters)}


def test_dagsters_names_stand():
    from orchestration.definitions import defs

    repository, released = defs.get_repository_def(), INTERFACE["dagster"]
    keys = defs.resolve_asset_graph().get_all_asset_keys()
    assert set(released["assets"]) <= {key.to_user_string() for key in keys}
    assert set(released["jobs"]) <= set(repository.job_names)
    assert set(released["schedules"]) <= {each.name for each in repository.schedule_defs}
    assert set(released["sensors"]) <= {each.name for each in repository.sensor_defs}
