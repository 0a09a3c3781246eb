"""The claims of docs/validation.md that need the public files."""

import pandas as pd
import pytest

from deltakw.backtest.run import backtest
from tests.backtest.made_up import area, task


@pytest.mark.parametrize("product", ["tertiary1", "tertiary2"])
def test_adaptive_beats_the_rule_on_elias_errors(real_data, product):
    path = real_data / "elia" / "belgium_as_tohoku_slots.csv"
    feed = pd.read_csv(path, index_col="slot_start", parse_dates=True)
    results = backtest(task(area(feed), product, "2023-02-01", "2023-04-30", "adaptive"))
    rule, adaptive = (each.summary for each in results)
    assert adaptive["coverage_low"] < adaptive["level"] < adaptive["coverage_high"]
    assert adaptive["pinball_loss_mw"] < rule["pinball_loss_mw"]
    assert adaptive["saving_at_level"] > 0.1
    assert adaptive["saving"] > 0.05
