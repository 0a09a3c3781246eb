from dataclasses import fields
from datetime import date, datetime

import pytest

from deltakw.grid.periods import bids_close, fiscal_year, next_week_start, week_start
from deltakw.rules import BUILT_IN, Parameters, load_rules
from deltakw.store.settings import Settings, load_settings
from deltakw.support.errors import UsageError


def overlay(tmp_path, text, name="trial.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8-sig")
    return load_rules(tmp_path / name)


def test_the_calendar():
    assert {week_start(date(2024, 5, day)) for day in range(11, 18)} == {date(2024, 5, 11)}
    assert next_week_start(date(2024, 5, 6)) == date(2024, 5, 11)
    assert [fiscal_year(date(2024, 3, 31)), fiscal_year(date(2024, 4, 1))] == [2023, 2024]
    assert bids_close(date(2024, 5, 17), trades_daily=False) == datetime(2024, 5, 7, 14)
    assert bids_close(date(2024, 5, 17), trades_daily=True) == datetime(2024, 5, 16, 14)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_parameter_has_a_basis_and_a_source(name):
    origins = load_rules(name).origins(date(2026, 6, 1), "tokyo")
    assert set(origins) == {each.name for each in fields(Parameters)}
    assert {each.basis for each in origins.values()} <= {"official", "reported", "inferred", "ours"}
    assert not any(each.source.endswith(".toml") for each in origins.values())


def test_an_overlay_wins_over_its_base_and_leaves_it_untouched(tmp_path):
    rules = overlay(
        tmp_path,
        'base = "in-force"\ntertiary2_years = 1\n'
        '[[change]]\nfrom = 2026-05-10\nareas = ["kyushu"]\nlevel = 0.99\n',
    )
    day = date(2026, 5, 10)
    assert (rules.name, rules.base) == ("trial", "in-force")
    assert (rules.at(day, "tokyo").tertiary2_years, rules.at(day, "tokyo").block_minutes) == (1, 30)
    assert [rules.at(day, area).level for area in ("tokyo", "kyushu")] == [0.9987, 0.99]
    assert [rules.valid_from(day, area, "primary").day for area in ("tokyo", "kyushu")] == [1, 10]
    assert load_rules("in-force").at(day, "tokyo").tertiary2_years == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("levle = 0.99", "unknown key 'levle'. Did you mean level?"),
        (
            "[[change]]\nyears_bak = 0",
            "change 1: unknown key 'years_bak'. Did you mean years_back?",
        ),
        ("level = 99.87", "level must be between 0.5 and 1"),
        ('level = "0.99"', "level must be a number"),
        ("level = nan", "level must be a number"),
        ("years_back = true", "years_back must be a whole number"),
        ("band_width_pct = 30", "band_width_pct cannot be 30"),
        ('base_level_products = ["primery"]', "Did you mean primary?"),
        ('areas = ["tokio"]', "Did you mean tokyo?"),
        ('from = "2026-01-01"', "from must be a date"),
        ('base = "inforce"', "Did you mean in-force?"),
        ('name = "original"', "built-in rule set"),
        ('name = "../up"', "name must be"),
        ("short_mean_s = 1800", "must be less than long_mean_s"),
        ("primary_totals_mw = [1, 2]", "must have twelve values"),
        ('known_until = "2027-01-01"', "known_until must be a date"),
        ("level = ", "not valid TOML"),
    ],
)
def test_a_wrong_overlay_says_what_and_where(tmp_path, text, message):
    with pytest.raises(UsageError, match=r"trial\.toml") as raised:
        overlay(tmp_path, text)
    assert message in str(raised.value)


def test_settings(tmp_path):
    path = tmp_path / "deltakw.toml"
    assert load_settings(path) == Settings()
    path.write_text('rules = "mine.toml"\nareas = ["tokyo"]\n')
    assert load_settings(path) == Settings(
        rules=str(tmp_path / "mine.toml"), areas=("tokyo",), rules_chosen=True
    )
    path.write_text('langauge = "ja"')
    with pytest.raises(UsageError, match="Did you mean language"):
        load_settings(path)


@pytest.mark.parametrize(
    ("day", "fast", "slow"),
    [
        (date(2024, 3, 31), None, None),
        (date(2024, 4, 1), 19.51, 7.21),
        (date(2026, 3, 13), 19.51, 7.21),
        (date(2026, 3, 14), 15, 7.21),
        (date(2026, 8, 31), 15, 7.21),
        (date(2026, 9, 1), 10, 7.21),
    ],
)
def test_price_caps_follow_the_date(day, fast, slow):
    products = ("primary", "secondary1", "composite", "secondary2", "tertiary1", "tertiary2")
    paper, market = (load_rules(name).at(day, "tokyo").price_cap_yen_per_kw for name in BUILT_IN)
    assert list(map(market, products)) == [fast, fast, fast, slow, slow, None]
    assert set(map(paper, products)) == {None}


def test_each_parameter_is_marked_with_how_it_is_known():
    origins = load_rules("in-force").origins(date(2025, 10, 1), "hokkaido")
    for basis, names in {
        "official": ("deduct_pumped_storage", "deduct_headroom", "unit_support_mw"),
        "reported": ("tenders_additional", "additional_margin_pct"),
        "inferred": ("split_by_month", "built_in_unit_mw"),
    }.items():
        assert {origins[name].basis for name in names} == {basis}
