import shutil

import duckdb
import pytest

from deltakw.store.warehouse import connect
from tests.pipeline import Deltakw

MID_WEEK = """
name = "mid week"
band_width_pct = 20

[[change]]
from = 2026-08-04
summary = "Half-hour blocks <b>from Tuesday</b>"
areas = ["tokyo"]
block_minutes = 30
tertiary2_block_minutes = 30

[[change]]
from = 2026-08-06
areas = ["tokyo"]
level = 0.99
"""


@pytest.fixture(scope="package")
def weeks(demo, tmp_path_factory):
    """The demo's week, and for two areas the week before it and a rule that changes mid-week.

    Only July to September have data, so July's and September's tables are partial.
    """
    deltakw = Deltakw(shutil.copytree(demo.home, tmp_path_factory.mktemp("weeks") / "home"))
    overlay = deltakw.home / "mid-week.toml"
    overlay.write_text(MID_WEEK, encoding="utf-8")
    areas = ("--areas", "tokyo,okinawa")
    deltakw("run", "--week", "2026-07-25", *areas, "--allow-partial")
    deltakw(
        "run", "--week", "2026-07-25", "--to", "2026-08-29", *areas, "--rules", overlay, expect=3
    )
    return deltakw


@pytest.fixture
def warehouse(weeks):
    """A copy of schema marts in memory, for tests to alter. Telemetry is left empty."""
    with connect(weeks.home) as published, duckdb.connect() as copy:
        copy.execute("create schema marts")
        tables = published.execute(
            "select table_name, table_type from information_schema.tables "
            "where table_schema = 'marts'"
        )
        for name, kind in tables.fetchall():
            rows = published.sql(f"from marts.{name} {'limit 0' * (kind == 'VIEW')}")
            copy.register("source", rows.to_arrow_table())
            copy.execute(f"create table marts.{name} as from source")
        yield copy
