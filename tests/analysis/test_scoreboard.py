import pytest

from deltakw.analysis.scoreboard import correlation_across_slots, ratio_of_means


def month(name, ours, theirs, days=1):
    shared = {"month": name, "block_minutes": 180, "day_count": days}
    return [shared | {"ours_mw": a, "theirs_mw": b} for a, b in zip(ours, theirs, strict=True)]


def test_the_ratio_is_of_means_over_time():
    rows = month(1, [10, None], [10, None], days=3) + month(2, [50], [10])
    assert ratio_of_means(rows) == pytest.approx(80 / 40)
    assert ratio_of_means(month(1, [5], [0])) is None


def test_the_correlation_is_of_the_shape_within_each_month():
    assert correlation_across_slots(month(1, [1, 2, 3], [1, 3, 2])) == pytest.approx(0.5)
    step = month(1, [1, 2, 3], [3, 2, 1]) + month(2, [901, 902, 903], [903, 902, 901])
    assert correlation_across_slots(step) == pytest.approx(-1)


@pytest.mark.parametrize("ours", [[0.1, 0.1, 0.1], [1, 2, None], [None] * 3])
def test_a_flat_or_short_side_has_no_correlation(ours):
    assert correlation_across_slots(month(1, ours, [1, 3, 2])) is None
