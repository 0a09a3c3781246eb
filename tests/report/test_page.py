import json
import re
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from jinja2 import ChoiceLoader, DictLoader

from deltakw.report import page
from deltakw.support.errors import UsageError
from tests.browser import browser, visit  # noqa: F401

AWKWARD = '</script><b>A & "B"</b> <a href="x">c</a>'


@pytest.fixture(autouse=True)
def template(monkeypatch):
    source = '{% extends "base.html" %}{% block content %}{{ body }}{% endblock %}'
    environment = page._environment()
    loader = ChoiceLoader([DictLoader({"test.html": source}), environment.loader])
    monkeypatch.setattr(environment, "loader", loader)


def write(path, body, **options):
    return page.write_page(path, "test.html", {"body": body}, **{"title": "Title", **options})


def test_arrays_dates_and_gaps_become_plain_json():
    trace = {
        "x": np.array(["2024-04-01T00:30", "NaT"], "datetime64[ns]"),
        "y": pd.Series([1.5, np.nan]),
        "z": [np.int64(2), Decimal("0.25"), date(2024, 4, 1), pd.NaT, pd.NA, np.float32("inf")],
    }
    figure = json.loads(re.search(r'json">(.*)</script>', page.chart([trace]))[1])
    assert figure["data"] == [
        {
            "x": ["2024-04-01 00:30:00", None],
            "y": [1.5, None],
            "z": [2, 0.25, "2024-04-01", None, None, None],
        }
    ]


def test_number_groups_thousands_and_never_shows_a_signed_zero():
    assert page.number(1234.56, 1, signed=True) == "+1,234.6"
    assert page.number(-0.04, 1, signed=True) == "0.0"
    assert page.number(None) == page.number(float("nan")) == "–"


@pytest.mark.parametrize("shared", [False, True])
def test_users_text_stays_text_in_page_and_chart(browser, tmp_path, shared):  # noqa: F811
    bars = page.chart(
        [{"type": "bar", "x": [AWKWARD], "y": [1], "name": AWKWARD}], {"showlegend": True}
    )
    seen = visit(browser, write(tmp_path / "a.html", bars, title=AWKWARD, share_library=shared))
    for selector in ("h1", ".legendtext", ".xtick text"):
        assert seen.page.locator(selector).text_content() == AWKWARD
    assert seen.errors == []
    assert seen.requests == [path.as_uri() for path in tmp_path.glob("*.js")]
    assert len(seen.requests) == shared
    assert "cloud" not in seen.page.locator(".modebar").inner_html().lower()


def test_banner_shows_only_on_synthetic_data(tmp_path):
    assert "Synthetic data" in write(tmp_path / "a.html", "", synthetic=True).read_text("utf-8")
    assert "Synthetic data" not in write(tmp_path / "a.html", "").read_text("utf-8")


def test_a_page_without_charts_carries_no_library(tmp_path):
    assert write(tmp_path / "a.html", "text").stat().st_size < 20_000


def test_unknown_language_is_a_usage_error(tmp_path):
    with pytest.raises(UsageError, match="Unknown language 'fr'"):
        write(tmp_path / "a.html", "", language="fr")
