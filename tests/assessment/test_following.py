import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deltakw.assessment.following import (
    Commands,
    band,
    command_span,
    edc_commands,
    in_band,
    without_governor,
)


def commands(*pairs):
    """(minute, kW) pairs, as changes from the baseline."""
    minute, kw = np.array(pairs, dtype=float).reshape(-1, 2).T
    return Commands(minute * 60, kw, np.zeros(len(kw), dtype=bool))


def span_of(given, length=60):
    return command_span(given, np.arange(length), 15, np.zeros(length), 1)


def test_band_is_wide_for_fifteen_minutes_after_a_change():
    low, high = band(span_of(commands((10, 1000))), np.full(60, 1000.0), 0.1)
    assert list(zip(low, high, strict=True)) == (
        [(-100, 100)] * 10 + [(-100, 1100)] * 15 + [(900, 1100)] * 35
    )


def test_overlapping_changes_involve_each_command_for_its_own_fifteen_minutes():
    span = span_of(commands((0, 1000), (10, 400)))
    assert list(zip(span.lowest, span.highest, strict=True)) == (
        [(0, 1000)] * 15 + [(400, 1000)] * 10 + [(400, 400)] * 35
    )


def test_repeating_a_command_is_no_change():
    span = span_of(commands((0, 1000), (10, 1000), (20, 1000)))
    assert set(span.lowest[15:]) == {1000}
    assert not span.changed[1:].any()


def test_edge_is_inside_although_floats_miss_it():
    response = np.array([1100.4, 1100.401]) - 1000.3
    assert response[0] > 0.1 * 1001
    low, high = band(span_of(commands(), 2), np.full(2, 1001.0), 0.1)
    assert in_band(response, low, high).tolist() == [True, False]


@pytest.mark.parametrize(("continuous", "wide_until"), [(False, 19), (True, 16)])
def test_last_command_of_a_cycle_counts(continuous, wide_until):
    span = span_of(edc_commands(commands((1, 900), (2, -100), (4, 300)), 300, continuous))
    assert list(zip(span.lowest, span.highest, strict=True)) == (
        [(0, 0)] + [(0, 300)] * (wide_until - 1) + [(300, 300)] * (60 - wide_until)
    )


def test_log_that_repeats_the_command_each_minute_changes_when_the_value_does():
    log = commands(*((minute, 1000 * (minute >= 12)) for minute in range(60)))
    span = span_of(edc_commands(log, 300, continuous=False))
    assert np.flatnonzero(span.lowest != span.highest).tolist() == list(range(12, 27))


@given(
    st.dictionaries(st.integers(-2000, 3600), st.tuples(st.integers(-9, 9), st.booleans())),
    st.sampled_from([1, -1]),
)
def test_span_matches_a_walk_through_the_changes(issued, sign):
    times = sorted(issued)
    given = Commands(
        np.array(times, dtype=float),
        np.array([issued[time][0] for time in times], dtype=float),
        np.array([issued[time][1] for time in times], dtype=bool),
    )
    baseline = np.arange(60.0) % 7
    span = command_span(given, np.arange(60), 15, baseline, sign)
    for minute in range(60):
        now, involved = 0, []
        for time in (time for time in times if time < (minute + 1) * 60):
            kw, absolute = issued[time]
            if time + 900 > minute * 60:
                involved.append(now)
            now = sign * (kw - baseline[minute]) if absolute else kw
        expected = (now, min([now, *involved]), max([now, *involved]))
        assert (span.command[minute], span.lowest[minute], span.highest[minute]) == expected


def test_windows_of_the_2020_paper():
    """With a change at 10:10, 10:05 averages 10:00-10:09 and 10:09 averages 10:04-10:09."""
    output = 2.0 ** np.arange(20)
    smooth = without_governor(output, np.arange(20) == 10, 5)
    assert smooth[5] == 1023 / 10
    assert smooth[9] == (16 + 32 + 64 + 128 + 256 + 512) / 6
    assert smooth[10] == output[10:15].mean()


@given(st.lists(st.tuples(st.none() | st.integers(0, 999), st.booleans()), min_size=6))
def test_moving_mean_matches_a_loop(points):
    output = np.array([kw for kw, _ in points], dtype=float)
    changed = np.array([change for _, change in points])
    expected = []
    for t in range(len(points)):
        window = [
            output[u]
            for u in range(max(t - 5, 0), min(t + 5, len(points)))
            if not changed[min(t, u) + 1 : max(t, u) + 1].any()
        ]
        expected.append(np.nan if np.isnan(output[t]) else np.nanmean(window))
    np.testing.assert_allclose(without_governor(output, changed, 5), expected)


def test_plain_mean_fails_a_compliant_unit_and_the_command_aware_mean_does_not():
    """The 2020 paper's finding, under its own rule of 28 points."""
    minutes = np.arange(90)
    span = span_of(commands((40, 1000)), 90)
    low, high = band(span, np.full(90, 1000.0), 0.1)
    governor = 130 * (-1.0) ** minutes
    compliant = np.where(minutes >= 40, 1000, 0) + governor
    weak = np.where(minutes >= 40, 700, 0) + governor

    def points(output, changed=None):
        tested = output if changed is None else without_governor(output, changed, 5)
        return in_band(tested, low, high)[30:60].sum()

    assert points(compliant) < 27
    assert points(compliant, np.zeros(90, dtype=bool)) == 27  # the step leaks into 37 to 39
    assert points(compliant, span.changed) == 30
    assert points(weak, span.changed) == 25  # out of band once its 15 minutes are over
