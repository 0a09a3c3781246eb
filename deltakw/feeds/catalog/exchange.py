"""Feeds from the market: adjustments to the volumes, and the exchange's (EPRX) own figures."""

from dataclasses import replace

from deltakw.feeds.catalog.grid import AREA
from deltakw.feeds.model import Column, Feed
from deltakw.grid.reference import PRODUCTS

PRODUCT = Column("product", "choice", "Reserve product", required=True, choices=tuple(PRODUCTS))
TRADED = replace(PRODUCT, choices=(*PRODUCTS, "primary_offline"))
MONTH = Column("month", "date", "First day of the delivery month", required=True)
BLOCK = Column("block", "integer", "Block of the day", required=True, minimum=1, maximum=48)
THREE_HOURS = Column("block", "integer", "3-hour block", required=True, minimum=1, maximum=8)
BLOCK_MINUTES = Column("block_minutes", "integer", "Length of the block", required=True)
REQUIREMENT = Column("requirement_mw", "number", "Published requirement", minimum=0)

REDUCTION_FACTORS = Feed(
    "reduction_factors",
    "Published factors (募集量削減係数) that multiply 三次②",
    (
        AREA,
        Column(
            "valid_from",
            "date",
            "First delivery day",
            required=True,
            aliases=("適用開始日", "開始日"),
        ),
        Column(
            "valid_to",
            "date",
            "Last delivery day; empty is until the next factor",
            aliases=("適用終了日", "終了日"),
        ),
        BLOCK,
        Column(
            "block_minutes", "integer", "Length of the block, 180 or 30; empty is 180", minimum=30
        ),
        Column(
            "factor",
            "number",
            "Multiplier",
            required=True,
            minimum=0,
            maximum=1,
            aliases=("係数", "削減係数", "募集量削減係数"),
        ),
    ),
    key=("area", "valid_from", "block", "block_minutes"),
    whole_rows=True,
    period=("valid_from", "valid_to"),
)

DEDUCTIONS = Feed(
    "deductions",
    "Volumes held outside the market, deducted from the volume tendered",
    (
        AREA,
        PRODUCT,
        Column(
            "kind",
            "choice",
            "Source",
            required=True,
            choices=("pumped_storage", "headroom"),
            synonyms=(("揚水", "pumped_storage"), ("自然体余力", "headroom")),
            aliases=("種別", "区分"),
        ),
        Column("start", "time", "Start of the period", required=True),
        Column("end", "time", "End of the period, not included", required=True),
        Column(
            "deduction_mw",
            "number",
            "Volume",
            required=True,
            minimum=0,
            maximum=50_000,
            aliases=("控除量",),
        ),
    ),
    key=("area", "product", "kind", "start"),
    period=("start", "end"),
)

RESERVE_MARGINS = Feed(
    "reserve_margins",
    "Wide-area reserve margin (広域予備率) of each slot, as forecast two days ahead (翌々日)",
    (
        AREA,
        Column("slot_start", "time", "Start of the slot", required=True),
        Column(
            "margin_pct",
            "number",
            "Margin in percent",
            required=True,
            minimum=-100,
            aliases=("広域予備率", "予備率", "margin"),
        ),
    ),
    key=("area", "slot_start"),
)

EXCHANGE_REQUIREMENTS = Feed(
    "exchange_requirements",
    "The exchange's requirement tables for 一次 to 三次① and 複合",
    (AREA, TRADED, MONTH, BLOCK, BLOCK_MINUTES, REQUIREMENT),
    key=("area", "product", "month", "block_minutes", "block"),
)

EXCHANGE_TERTIARY2 = Feed(
    "exchange_tertiary2",
    "The exchange's 三次② requirement tables",
    (
        AREA,
        Column(
            "variant", "text", "The table's levels, such as 3σ-3σ or 1σ-1σ 3σCap", required=True
        ),
        MONTH,
        THREE_HOURS,
        Column("band", "integer", "Forecast output band", required=True, minimum=1, maximum=100),
        REQUIREMENT,
    ),
    key=("area", "variant", "month", "block", "band"),
)

EXCHANGE_ADDITIONAL = Feed(
    "exchange_additional",
    "The exchange's table of additional requirements (追加調達), which names no product",
    (
        AREA,
        MONTH,
        BLOCK,
        BLOCK_MINUTES,
        Column("additional_mw", "number", "Published additional requirement", minimum=0),
    ),
    key=("area", "month", "block_minutes", "block"),
)


def _volume(name: str, description: str) -> Column:
    return Column(f"{name}_mw", "number", description, minimum=0)


def _prices(prefix: str, of: str) -> list[Column]:
    return [
        Column(
            f"{prefix}{name}_price_yen_per_kw",
            "number",
            f"{word} price per slot {of}; 0 without awards",
        )
        for name, word in (("mean", "Mean"), ("max", "Highest"), ("min", "Lowest"))
    ]


_DELIVERY = (Column("delivery_date", "date", "Delivery day", required=True), BLOCK, BLOCK_MINUTES)
_IS_FINAL = Column(
    "is_final", "boolean", "True for final results (確報値), false for provisional ones (速報値)"
)

EXCHANGE_RESULTS = Feed(
    "exchange_results",
    "The exchange's trading results",
    (
        AREA,
        TRADED,
        *_DELIVERY,
        _volume("tendered", "Volume tendered (募集量)"),
        _volume("awarded", "Volume awarded to the area's operator"),
        *_prices("", "of the operator's awards (TSO別)"),
        _volume("home_awarded", "The part of awarded_mw that comes from the area itself"),
        _volume("offered", "Volume offered by the area's resources (応札量)"),
        _volume("supplied", "Volume awarded to the area's resources"),
        *_prices("supplied_", "awarded to the area's resources (電源属地別)"),
        Column("offer_count", "integer", "Number of offers by the area's resources", minimum=0),
        Column("award_count", "integer", "Number of awards to them", minimum=0),
        _IS_FINAL,
    ),
    key=("area", "product", "delivery_date", "block"),
)

EXCHANGE_KIND_RESULTS = Feed(
    "exchange_kind_results",
    "The exchange's trading results by kind of resource, all areas together",
    (
        TRADED,
        Column(
            "resource_kind",
            "text",
            "thermal, hydro (with pumped storage), battery or vpp",
            required=True,
        ),
        *_DELIVERY,
        _volume("awarded", "Volume awarded"),
        *_prices("", "of the awards"),
        Column("award_count", "integer", "Number of awards", minimum=0),
        _IS_FINAL,
    ),
    key=("product", "resource_kind", "delivery_date", "block"),
)

FEEDS = (
    REDUCTION_FACTORS,
    DEDUCTIONS,
    RESERVE_MARGINS,
    EXCHANGE_REQUIREMENTS,
    EXCHANGE_TERTIARY2,
    EXCHANGE_ADDITIONAL,
    EXCHANGE_RESULTS,
    EXCHANGE_KIND_RESULTS,
)
