"""Figures recomputed in plain SQL, from `explain`'s JSON and the published warehouse alone."""

import json
from datetime import date

import pytest

import deltakw
from tests import literal, world

MEAN = """
    select timestamp, x,
           case when 100 * count(*) over w * {step} >= 95 * {width} then avg(x) over w end as mean
    from (select timestamp, residual_demand_mw as x from marts.telemetry where area = '{area}')
    window w as (order by timestamp range between interval ({width} * 500000) microsecond preceding
                 and interval ({width} * 500000 - 1) microsecond following)
"""
SAMPLES = {
    "primary": "select timestamp as t, x - mean as value from ({short})",
    "secondary1": "select timestamp as t, s.mean - l.mean as value from ({short}) s join "
    "({long}) l using (timestamp)",
    "secondary2": "select slot_start as t, step_mw as value from marts.slot_errors where "
    "area = '{area}'",
    "tertiary1": "select slot_start as t, persistent_mw as value from marts.slot_errors "
    "where area = '{area}'",
    "composite": """
        select minute_start as t, error_mw + mean_mw - residual_actual_mw as value
        from marts.telemetry_minutes as m join marts.slot_errors as e
          on m.area = e.area and slot_start = time_bucket(interval 30 minute, minute_start)
        where m.area = '{area}'""",
}


def explained(home, product, day, block, *more):
    words = ("--area", "hokkaido", "--product", product, "--date", day, "--block", block, *more)
    assert "Formula" in home("explain", *words).out
    return json.loads(home("explain", *words, "--format", "json").out)


def drawn(home, query, cell, windows):
    within = " or ".join(f"(t >= '{each['start']}' and t < '{each['end']}')" for each in windows)
    slots = f"hour(t) * 2 + minute(t) // 30 + 1 in {cell['slots']}"
    return home.sql(f"from ({query}) where value is not null and ({within}) and {slots}")


def check_percentile(rows, count, claimed):
    value = literal.percentile([row["value"] for row in rows], claimed["level"])
    by_time = {str(row["t"]): row["value"] for row in rows}
    assert len(rows) == count
    assert claimed["value_mw"] == pytest.approx(value, abs=1e-5)
    assert by_time[claimed["set_at"]] == pytest.approx(value, abs=1e-5)
    ordered = sorted(by_time.values())
    for near in claimed["neighbours"]:
        assert by_time[near["time"]] == pytest.approx(ordered[near["rank"] - 1], abs=1e-5)
    return value


def recomputed(home, document):
    figure, samples, rule = document["figure"], document["samples"], document["rule"]["parameters"]
    area, level = (
        figure["area"],
        "base" if figure["product"] in rule["base_level_products"] else "full",
    )
    means = {
        name: MEAN.format(area=area, step=samples["resolution_s"], width=rule[f"{name}_mean_s"])
        for name in ("short", "long")
    }
    query = SAMPLES[figure["product"]].format(area=area, **means)
    normal = min(
        check_percentile(
            drawn(home, query, cell, samples["windows"]),
            cell["sample_count"],
            cell["percentiles"][level],
        )
        for cell in filter(None, (samples, samples.get("cap")))
    )
    unit, support = document["largest_unit"], rule["unit_support_mw"]
    if unit is None:
        return max(normal, 0)
    return (
        max(normal, 0)
        + max(unit["unit_mw"] - support, support)
        * unit["area_capacity_mw"]
        / unit["pool_capacity_mw"]
    )


@pytest.mark.parametrize("product", SAMPLES)
def test_a_figure_follows_from_its_explanation(small, product):
    document = explained(small, product, "2024-04-02", 8)
    assert recomputed(small, document) == pytest.approx(
        document["figure"]["requirement_mw"], abs=0.0011
    )
    assert "hokkaido.csv" in [file["file_name"] for file in document["files"]]


def test_a_tertiary2_figure_follows_from_its_explanation(small):
    document, values = explained(small, "tertiary2", "2024-04-01", 5), []
    for lookup in document["lookups"]:
        cell, terms = lookup["samples"], {}
        band = (
            "least(floor(10 * renewable_forecast_ahead_mw / renewable_capacity_mw + 1e-12) + 1, 10)"
        )
        own = f"select {band} from marts.slot_inputs where area = 'hokkaido' and slot_start = ?"
        assert small.value(own, lookup["slot_start"]) == lookup["band"]
        for name in ("ahead", "gc"):
            query = f"""
                select slot_start as t, renewable_forecast_{name}_mw - renewable_actual_mw as value
                from marts.slot_inputs
                where area = 'hokkaido'
                  and {band} between {cell["bands_used"][0]} and {cell["bands_used"][1]}
            """
            rows = drawn(small, query, cell, cell["windows"])
            terms[name] = check_percentile(
                rows, cell["sample_count"], cell["percentiles"][f"{name}_full"]
            )
        values.append(max(0, terms["ahead"] - terms["gc"]))
    assert len(values) == 6
    assert document["figure"]["requirement_mw"] == pytest.approx(max(values), abs=0.001)
    cell = explained(small, "tertiary2", "2024-04-04", 5, "--band", document["lookups"][0]["band"])
    assert cell["figure"]["requirement_mw"] == pytest.approx(values[0], abs=0.001)


def test_todays_rules_through_their_feeds_and_what_was_left_out(own):
    own.put("slots_2025.csv", world.slots("hokkaido", "2025-03-01", "2025-06-01"))
    own.put("fault.csv", "area,slot_start,demand_plan_mw\nhokkaido,2025-04-09 00:30,-9999\n")
    own.put("forecast_2026.csv", world.forecast("hokkaido", "2026-04-15", "2026-04-16"))
    own.put("factors.csv", "area,valid_from,block,factor\nhokkaido,2026-04-01,1,0\n")
    own.put("margins.csv", "area,slot_start,margin_pct\nhokkaido,2026-04-15 12:00,9\n")
    own.put(
        "deductions.csv",
        "area,product,kind,start,end,deduction_mw\nhokkaido,tertiary1,pumped_storage,2026-04-01,2026-05-01,20\n",
    )
    own.configure('rules = "in-force"\nareas = ["hokkaido"]')
    own("run", "--day", "2026-04-15", expect=3)
    assert own.value("select count(*) from marts.procurement where rules = 'in-force'") == 6 * 48

    document = explained(own, "tertiary1", "2026-04-15", 1)
    figure = document["figure"]
    assert recomputed(own, document) == pytest.approx(figure["requirement_mw"], abs=0.0011)
    assert figure["tendered_mw"] == pytest.approx(figure["requirement_mw"] - 20)
    assert document["left_out"]["impossible_values"][0]["reason"] == "sentinel"
    assert {"official", "reported"} <= {each["basis"] for each in document["rule"]["changes"]}
    assert explained(own, "tertiary1", "2026-04-15", 25)["figure"]["additional_called"]
    assert explained(own, "tertiary2", "2026-04-15", 6)["figure"]["requirement_mw"] == 0
    assert "no telemetry" in explained(own, "primary", "2026-04-15", 1)["formula"][0]


def test_the_python_interface_and_a_figure_that_does_not_exist(small):
    with deltakw.connect(small.home) as warehouse:
        document = deltakw.explain(warehouse, "okinawa", "composite", date(2024, 4, 1), 2)
        assert document["largest_unit"]["contingency_mw"] == 251
        with pytest.raises(deltakw.DeltakwError, match="has blocks 1 to 8, not 9"):
            deltakw.explain(warehouse, "okinawa", "composite", date(2024, 4, 1), 9)
        with pytest.raises(deltakw.DeltakwError, match="nothing is published"):
            deltakw.explain(warehouse, "tokyo", "composite", date(2024, 4, 1), 1)
