"""The reference page keeps up with the catalogue and the limits."""

from pathlib import Path

import pytest

from deltakw.feeds import limits
from deltakw.feeds.catalog import FEEDS

PAGE = (Path(__file__).parents[2] / "docs" / "columns.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("feed", FEEDS.values(), ids=lambda feed: feed.name)
def test_every_column_is_listed(feed):
    section = PAGE.split(f"## `{feed.name}`")[1].split("##")[0]
    listed = [line.split("|")[1].strip() for line in section.splitlines() if line.startswith("|")]
    assert listed[2:] == [f"**{c.name}**" if c.required else c.name for c in feed.columns]


def test_the_limits_are_those_in_force():
    stated = PAGE.split("## Limits")[1]
    for name in ("FILE", "LINE", "PUBLISHED", "ARCHIVE", "ARCHIVE_FREE", "WORKBOOK"):
        assert limits.in_words(getattr(limits, f"{name}_BYTES")) in stated
    for name in ("ROWS", "COLUMNS", "GROUP_ROWS", "NAMES", "PUBLISHED_ROWS", "ARCHIVE_MEMBERS"):
        assert f" {getattr(limits, name):,}" in stated
    assert f"hourly | {limits.SURVEYED_ROWS:,} rows" in stated
