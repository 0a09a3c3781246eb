"""Feeds that describe the grid: what the volumes are sized from."""

from deltakw.feeds.model import Column, Feed

AREA = Column("area", "area", "Grid area", required=True)

TELEMETRY = Feed(
    "telemetry",
    "Residual demand, or its parts, at any step from 1 s to 5 min",
    (
        AREA,
        Column("timestamp", "time", "Time of the sample", required=True),
        Column(
            "residual_demand_mw",
            "number",
            "Demand less solar and wind",
            aliases=(
                "残余需要",
                "残余需要実績",
                "residual",
                "residual_load",
                "net_demand",
                "net_load",
            ),
        ),
        Column(
            "demand_mw",
            "number",
            "Area demand",
            aliases=(
                "需要",
                "エリア需要",
                "総需要",
                "需要電力",
                "電力需要",
                "需要実績",
                "需要量",
                "load",
            ),
        ),
        Column(
            "solar_mw",
            "number",
            "Solar output",
            aliases=(
                "太陽光",
                "太陽光発電",
                "太陽光出力",
                "太陽光実績",
                "太陽光発電実績",
                "太陽光発電出力",
                "太陽光発電量",
                "pv",
                "solar_output",
                "solar_power",
                "solar_generation",
            ),
        ),
        Column(
            "wind_mw",
            "number",
            "Wind output",
            aliases=(
                "風力",
                "風力発電",
                "風力出力",
                "風力実績",
                "風力発電実績",
                "風力発電出力",
                "風力発電量",
                "wind_output",
                "wind_power",
                "wind_generation",
            ),
        ),
    ),
    key=("area", "timestamp"),
)

SLOTS = Feed(
    "slots",
    "Actuals, plans and forecasts per 30-minute slot",
    (
        AREA,
        Column("slot_start", "time", "Start of the slot", required=True),
        Column(
            "demand_actual_mw",
            "number",
            "Metered area demand",
            aliases=("需要実績", "実績需要", "エリア需要実績", "actual_demand"),
        ),
        Column(
            "demand_plan_mw",
            "number",
            "Balancing groups' (BG) demand plan",
            aliases=("需要計画", "計画需要", "BG計画", "BG需要計画", "需要計画値"),
        ),
        Column(
            "renewable_actual_mw",
            "number",
            "Metered solar and wind output",
            aliases=("再エネ実績", "再エネ出力実績", "再エネ発電実績"),
        ),
        Column(
            "renewable_forecast_gc_mw",
            "number",
            "Renewable forecast at gate closure",
            aliases=(
                "再エネ予測GC",
                "再エネGC予測",
                "GC予測",
                "GC時点再エネ予測",
                "再エネ予測ゲートクローズ",
            ),
        ),
        Column(
            "renewable_forecast_ahead_mw",
            "number",
            "Renewable forecast a day or two ahead",
            aliases=(
                "再エネ予測前日",
                "再エネ前日予測",
                "前日予測",
                "再エネ予測前々日",
                "再エネ前々日予測",
                "前々日予測",
            ),
        ),
        Column(
            "renewable_capacity_mw",
            "number",
            "Installed solar and wind capacity",
            aliases=("再エネ設備量", "再エネ設備容量", "再エネ導入量"),
        ),
        Column(
            "renewable_curtailed_mw",
            "number",
            "Curtailed solar and wind output",
            aliases=("再エネ出力制御量", "再エネ制御量", "再エネ抑制量", "出力制御量"),
        ),
        Column("thermal_mw", "number", "Thermal output", aliases=("火力", "火力出力", "火力実績")),
        Column(
            "renewable_plan_mw",
            "number",
            "BG plan's renewables; stands in for the ahead one",
            aliases=("再エネ計画", "再エネ計画値"),
        ),
    ),
    key=("area", "slot_start"),
)

UNITS = Feed(
    "units",
    "Generating units, a row per period in which the monthly plan lets one run",
    (
        AREA,
        Column(
            "unit",
            "text",
            "Name of the unit",
            required=True,
            aliases=("ユニット", "ユニット名", "発電機", "発電機名", "号機", "電源名", "unit_name"),
        ),
        Column(
            "capacity_mw",
            "number",
            "Rated output",
            required=True,
            minimum=0,
            maximum=20_000,
            aliases=("容量", "設備容量", "定格出力", "認可出力", "出力"),
        ),
        Column(
            "available_from",
            "date",
            "First day it can run; empty is open",
            aliases=("稼働開始日", "運転開始日", "開始日", "開始"),
        ),
        Column(
            "available_to",
            "date",
            "Last day it can run; empty is open",
            aliases=("稼働終了日", "運転終了日", "終了日", "終了"),
        ),
    ),
    key=("area", "unit", "available_from"),
    whole_rows=True,
    period=("available_from", "available_to"),
)

OUTAGES = Feed(
    "outages",
    "Stops and output reductions of the units",
    (
        AREA,
        Column(
            "unit",
            "text",
            "Name of the unit, as in the units feed",
            required=True,
            aliases=("ユニット", "ユニット名", "発電機", "発電機名", "号機", "電源名", "unit_name"),
        ),
        Column("start", "time", "Start of the outage", required=True),
        Column("end", "time", "When the unit is back; empty is open"),
        Column(
            "reduction_mw",
            "number",
            "Output lost; empty is a full stop",
            minimum=0,
            aliases=("低下量",),
        ),
    ),
    key=("area", "unit", "start"),
    whole_rows=True,
    period=("start", "end"),
)

SYSTEM_CAPACITY = Feed(
    "system_capacity",
    "System capacity (系統容量) from the supply plan",
    (
        AREA,
        Column(
            "fiscal_year",
            "integer",
            "Fiscal year; needed unless `month` has its year",
            minimum=1990,
            maximum=2100,
            aliases=("年度", "fy"),
        ),
        Column(
            "month",
            "integer",
            "Month, as 4, 4月, 2024-04 or a date; empty is the whole year",
            aliases=("月", "年月", "対象月", "対象年月"),
        ),
        Column(
            "system_capacity_mw",
            "number",
            "System capacity",
            required=True,
            minimum=1,
            aliases=("系統容量",),
        ),
    ),
    key=("area", "fiscal_year", "month"),
)

EXCLUSIONS = Feed(
    "exclusions",
    "Periods left out of the samples and of the coverage",
    (
        AREA,
        Column("start", "time", "Start of the period", required=True),
        Column("end", "time", "End of the period, not included", required=True),
        Column("reason", "text", "Why it is left out", aliases=("理由", "事由", "除外理由")),
    ),
    key=("area", "start", "end"),
    period=("start", "end"),
)

FEEDS = (TELEMETRY, SLOTS, UNITS, OUTAGES, SYSTEM_CAPACITY, EXCLUSIONS)
