"""Feeds that describe the grid: what the volumes are sized from."""

from deltakw.feeds.model import Column, Feed

AREA = Column("area", "area", "Grid area", required=True)

TELEMETRY = Feed(
    "telemetry",
    "Residual demand, or its parts, at any step from 1 s to 5 min",
    (
        AREA,
        Column("timestamp", "time", "Time of the sample", required=True),
        Column("residual_demand_mw", "number", "Demand less solar and wind"),
        Column("demand_mw", "number", "Area demand"),
        Column("solar_mw", "number", "Solar output"),
        Column("wind_mw", "number", "Wind output"),
    ),
    key=("area", "timestamp"),
)

SLOTS = Feed(
    "slots",
    "Actuals, plans and forecasts per 30-minute slot",
    (
        AREA,
        Column("slot_start", "time", "Start of the slot", required=True),
        Column("demand_actual_mw", "number", "Metered area demand"),
        Column("demand_plan_mw", "number", "Balancing groups' (BG) demand plan"),
        Column("renewable_actual_mw", "number", "Metered solar and wind output"),
        Column("renewable_forecast_gc_mw", "number", "Renewable forecast at gate closure"),
        Column("renewable_forecast_ahead_mw", "number", "Renewable forecast a day or two ahead"),
        Column("renewable_capacity_mw", "number", "Installed solar and wind capacity"),
        Column("renewable_curtailed_mw", "number", "Curtailed solar and wind output"),
        Column("thermal_mw", "number", "Thermal output"),
        Column("renewable_plan_mw", "number", "BG plan's renewables; stands in for the ahead one"),
    ),
    key=("area", "slot_start"),
)

UNITS = Feed(
    "units",
    "Generating units, a row per period in which the monthly plan lets one run",
    (
        AREA,
        Column("unit", "text", "Name of the unit", required=True),
        Column("capacity_mw", "number", "Rated output", required=True, minimum=0, maximum=20_000),
        Column("available_from", "date", "First day it can run; empty is open"),
        Column("available_to", "date", "Last day it can run; empty is open"),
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
        Column("unit", "text", "Name of the unit, as in the units feed", required=True),
        Column("start", "time", "Start of the outage", required=True),
        Column("end", "time", "When the unit is back; empty is open"),
        Column("reduction_mw", "number", "Output lost; empty is a full stop", minimum=0),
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
        Column("fiscal_year", "integer", "Fiscal year", required=True, minimum=1990, maximum=2100),
        Column("system_capacity_mw", "number", "System capacity", required=True, minimum=1),
    ),
    key=("area", "fiscal_year"),
)

EXCLUSIONS = Feed(
    "exclusions",
    "Periods left out of the samples and of the coverage",
    (
        AREA,
        Column("start", "time", "Start of the period", required=True),
        Column("end", "time", "End of the period, not included", required=True),
        Column("reason", "text", "Why it is left out"),
    ),
    key=("area", "start", "end"),
    period=("start", "end"),
)

FEEDS = (TELEMETRY, SLOTS, UNITS, OUTAGES, SYSTEM_CAPACITY, EXCLUSIONS)
