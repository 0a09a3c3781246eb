"""Feeds of the market model."""

from deltakw.feeds.model import Column, Feed

FLEET = Feed(
    "fleet",
    "Thermal units for the market model; any rows replace the built-in synthetic fleet",
    (
        Column(
            "unit", "text", "Name of the unit", required=True, aliases=("ユニット", "ユニット名")
        ),
        Column("fuel", "text", "Fuel, such as coal", required=True, aliases=("燃料", "燃料種")),
        Column(
            "capacity_mw",
            "number",
            "Rated output; 0 retires the unit",
            required=True,
            aliases=("設備容量",),
            minimum=0,
            maximum=1_000_000,
        ),
        Column(
            "marginal_cost_yen_per_kwh",
            "number",
            "Marginal cost",
            required=True,
            aliases=("限界費用",),
            minimum=0,
            maximum=10_000,
        ),
    ),
    key=("unit",),
)

FEEDS = (FLEET,)
