"""Feeds of the assessment stage. The first five are needed; the rest add to the result."""

from dataclasses import replace

from deltakw.feeds.model import Column, Feed
from deltakw.grid.reference import PRODUCTS

_LARGEST_KW = 20_000_000
_KINDS = ("generator", "demand", "storage")
_TERTIARY = ("tertiary1", "tertiary2")


def _kw(name: str, description: str, *aliases: str, required: bool = False, low: int = 0) -> Column:
    return Column(name, "number", description, required, aliases, minimum=low, maximum=_LARGEST_KW)


def _kwh(name: str, description: str) -> Column:
    return Column(name, "number", description, required=True, minimum=-1e8, maximum=1e8)


def _yen(name: str, description: str, *aliases: str, required: bool = False) -> Column:
    return Column(name, "decimal", description, required, aliases, minimum=-1e5, maximum=1e5)


def _part(name: str, description: str, *aliases: str) -> Column:
    return replace(_kw(name, f"{description}; empty is 0", *aliases), empty_is=0)


def _whole(name: str, description: str, low: int, high: int) -> Column:
    return Column(name, "integer", description, minimum=low, maximum=high)


def _tax(name: str, description: str, required: bool = False) -> Column:
    return Column(name, "decimal", description, required, minimum=0, maximum=50)


def _name(name: str, description: str, *aliases: str) -> Column:
    return Column(name, "text", description, required=True, aliases=aliases)


RESOURCE = _name("resource", "Generator or aggregated list", "リソース", "リソース名", "電源等")
CUSTOMER = _name("customer", "Customer or supply point", "需要家", "供給地点特定番号")
RETAILER = _name("retailer", "Retailer", "小売", "小売電気事業者", "小売BGコード")
PATTERN = _name("pattern", "Customer-list pattern", "パターン")
AREA = Column("area", "area", "Grid area", required=True, aliases=("エリア",))
PRODUCT = Column("product", "choice", "Product", True, ("商品", "商品区分"), tuple(PRODUCTS))
TERTIARY = Column("product", "choice", "Product", True, ("商品", "商品区分"), _TERTIARY)
START = Column("start", "time", "Start of the period", required=True, aliases=("開始", "開始日時"))
END = Column("end", "time", "End, not included", required=True, aliases=("終了", "終了日時"))
SLOT_START = Column("slot_start", "time", "Start of the slot", required=True)
TIMESTAMP = Column("timestamp", "time", "Time", required=True, aliases=("日時",))
QUARTER = Column("quarter", "date", "First day of the quarter", required=True, aliases=("四半期",))

_ON_OFF = (("absent", "off"), ("なし", "off"), ("無", "off"), ("あり", "on"), ("有", "on"))

RESOURCES = Feed(
    "resources",
    "Generators, batteries and aggregators that deliver reserve",
    (
        RESOURCE,
        AREA,
        Column(
            "kind",
            "choice",
            "What it is",
            True,
            ("種別",),
            _KINDS,
            synonyms=(("発電機", "generator"), ("需要", "demand"), ("蓄電池", "storage")),
        ),
        Column(
            "baseline",
            "choice",
            "Demand's baseline: plan (default), measured (直前計測型) or forecast (事前予測型)",
            choices=("plan", "measured", "forecast"),
            synonyms=(("計画値", "plan"), ("直前計測型", "measured"), ("事前予測型", "forecast")),
        ),
        Column(
            "gf",
            "choice",
            "Governor-free response; default off",
            choices=("on", "off"),
            synonyms=_ON_OFF,
        ),
        Column(
            "lfc",
            "choice",
            "Load-frequency control; default off",
            choices=("on", "off"),
            synonyms=_ON_OFF,
        ),
        _whole("edc_cycle_s", "EDC cycle; default 300", 1, 1800),
        Column("member", "text", "Trading member; default the resource", aliases=("取引会員",)),
        Column(
            "monitoring",
            "choice",
            "How 一次 is monitored; default online",
            aliases=("監視方法",),
            choices=("online", "offline"),
            synonyms=(("オンライン", "online"), ("オフライン", "offline")),
        ),
        replace(_whole("sample_s", "Agreed step, a divisor of 60; default 1", 1, 60), divides=60),
        _whole("lfc_delay_s", "Delay allowed in following LFC; default 120", 0, 299),
        _whole("uplink_delay_s", "Delay of the readings sent up; default 0", 0, 300),
        _kw("rated_kw", "Rated output, for the trip test", "定格出力", low=1),
        Column("droop_pct", "number", "Droop (調定率)", minimum=0.001, maximum=100),
        Column("aggregated", "boolean", "Whether it is a list of generators or batteries"),
        Column("spare_down", "boolean", "Whether a 余力活用 contract covers downward energy"),
    ),
    key=("resource",),
)

AWARDS = Feed(
    "awards",
    "ΔkW awarded. Awards at different prices, or with different ids, add up",
    (
        RESOURCE,
        PRODUCT,
        START,
        END,
        _kw("awarded_kw", "Volume awarded", "約定量", "落札量", required=True, low=1),
        Column(
            "price_yen_per_kw",
            "decimal",
            "Price per kW and 30-minute slot",
            required=True,
            aliases=("約定単価", "ΔkW単価"),
            minimum=0,
            maximum=1e5,
        ),
        Column("award_id", "text", "Names the award, so that a later file can give it again"),
        Column("pattern", "text", "Customer-list pattern bid with", aliases=("パターン",)),
        _kw("bid_kw", "Volume bid, if more than was awarded", "入札量"),
        _part("primary_kw", "一次 within a composite award"),
        _part("secondary1_kw", "二次① within a composite award"),
        _part("secondary2_kw", "二次② within a composite award"),
        _part("tertiary1_kw", "三次① within a composite award"),
        replace(_part("withdrawn_kw", "Volume withdrawn", "代替不可申請量"), at_most="awarded_kw"),
    ),
    key=("resource", "product", "start", "price_yen_per_kw", "award_id"),
    numbered="award_id",
    period=("start", "end"),
)

PLANS = Feed(
    "plans",
    "Generation plans and filed demand baselines at gate closure",
    (
        RESOURCE,
        SLOT_START,
        _kw("plan_kw", "Plan, or demand's filed baseline", "発電計画", low=-_LARGEST_KW),
        _kw("upper_limit_kw", "A generator's upper limit", "発電上限", low=-_LARGEST_KW),
        _kw("planned_reduction_kw", "Demand reduction already sold", "需要抑制計画"),
    ),
    key=("resource", "slot_start"),
)

COMMANDS = Feed(
    "commands",
    "Changes asked from the baseline; each holds until the next, or the end of its blocks",
    (
        RESOURCE,
        TIMESTAMP,
        _kw("command_kw", "Up is positive", "指令値", "指令量", required=True, low=-_LARGEST_KW),
        _kw("target_kw", "EDC target behind an interpolated or pulsed signal", low=-_LARGEST_KW),
    ),
    key=("resource", "timestamp"),
)

METER = Feed(
    "meter",
    "Output, or demand at the sending end, each minute or finer",
    (RESOURCE, TIMESTAMP, Column("power_kw", "number", "Power", aliases=("応動実績",))),
    key=("resource", "timestamp"),
)

OUTPUT_COMMANDS = Feed(
    "output_commands",
    "Commands given as absolute output; each holds until the next command of either form",
    (
        RESOURCE,
        TIMESTAMP,
        _kw("output_command_kw", "Output asked", "出力指令値", required=True, low=-_LARGEST_KW),
    ),
    key=("resource", "timestamp"),
)

FORECAST_BASELINES = Feed(
    "forecast_baselines",
    "1-minute demand forecasts (事前予測型)",
    (
        RESOURCE,
        TIMESTAMP,
        _kw("baseline_kw", "Forecast demand", "基準値", required=True, low=-_LARGEST_KW),
        Column("filed_at", "time", "When it was filed; empty is in time"),
    ),
    key=("resource", "timestamp", "filed_at"),
)

WAIVERS = Feed(
    "waivers",
    "Periods agreed with the operator to be assessed differently",
    (
        RESOURCE,
        Column(
            "waiver",
            "choice",
            "Ground",
            required=True,
            choices=("spare_capacity", "frequency_event", "lfc", "grid_curtailment", "incident"),
            synonyms=(
                ("余力活用", "spare_capacity"),
                ("周波数変動", "frequency_event"),
                ("LFC運転", "lfc"),
                ("系統起因の出力抑制", "grid_curtailment"),
                ("事故", "incident"),
            ),
        ),
        START,
        END,
    ),
    key=("resource", "waiver", "start"),
    period=("start", "end"),
)

TRIALS = Feed(
    "trials",
    "Trial runs for prequalification (事前審査)",
    (RESOURCE, TERTIARY, START, END, _kw("trial_kw", "Volume tested", required=True, low=1)),
    key=("resource", "product", "start"),
    period=("start", "end"),
)

ENERGY_PRICES = Feed(
    "energy_prices",
    "Registered energy prices; each holds until a later start",
    (
        RESOURCE,
        START,
        _yen("v1_yen_per_kwh", "Paid to the resource for energy up", "V1単価", required=True),
        _yen("v2_yen_per_kwh", "Paid by the resource for energy down", "V2単価", required=True),
        Column("registered_at", "time", "When it was registered; empty is in time"),
        Column(
            "band_floor_kwh",
            "decimal",
            "Lower edge of the price band, per slot; empty is one price throughout",
            minimum=-1e8,
            maximum=1e8,
        ),
    ),
    key=("resource", "start", "registered_at", "band_floor_kwh"),
)

CONTRACTS = Feed(
    "contracts",
    "Capacity under 電源Ⅰ-a, Ⅰ-b and Ⅰ´ contracts",
    (
        RESOURCE,
        Column(
            "contract_type",
            "choice",
            "Kind",
            True,
            choices=("i_a", "i_b", "i_prime"),
            synonyms=(("電源Ⅰ-a", "i_a"), ("電源Ⅰ-b", "i_b"), ("電源Ⅰ´", "i_prime")),
        ),
        START,
        END,
        _kw("contract_kw", "Capacity contracted", "契約電力", required=True),
        _yen("price_cap_yen_per_kwh", "電源Ⅰ´ energy price, which caps the registered one"),
    ),
    key=("resource", "contract_type", "start"),
    period=("start", "end"),
)

PRIME_CALLS = Feed(
    "prime_calls",
    "Calls on 電源Ⅰ´",
    (RESOURCE, START, END, _kw("called_kw", "Volume called", "発動量", required=True)),
    key=("resource", "start"),
    period=("start", "end"),
)

CUSTOMERS = Feed(
    "customers",
    "An aggregator's customer list (需要家リスト)",
    (
        RESOURCE,
        CUSTOMER,
        RETAILER,
        Column(
            "voltage",
            "choice",
            "Supply",
            True,
            ("電圧",),
            ("extra_high", "high", "low"),
            synonyms=(("特別高圧", "extra_high"), ("高圧", "high"), ("低圧", "low")),
        ),
        Column("loss_pct", "number", "Loss rate, if not the area's", minimum=0, maximum=50),
        Column("prime", "boolean", "Whether it is on the 電源Ⅰ´ list; default yes"),
    ),
    key=("resource", "customer"),
)

CUSTOMER_ENERGY = Feed(
    "customer_energy",
    "Customers' metered energy, before losses",
    (
        CUSTOMER,
        START,
        Column("minutes", "integer", "15 or 30", required=True, minimum=15, maximum=30),
        Column("energy_kwh", "number", "Energy in the period", aliases=("電力量",)),
    ),
    key=("customer", "start"),
)

PATTERNS = Feed(
    "patterns",
    "Customer-list patterns (需要家リスト・パターン) filed for a quarter",
    (
        RESOURCE,
        QUARTER,
        PATTERN,
        TERTIARY,
        _kw("tested_kw", "Capacity shown at prequalification", "供出可能量", required=True),
        Column("filed_on", "date", "Day it was filed; empty is in time"),
    ),
    key=("resource", "quarter", "pattern"),
)

PATTERN_CUSTOMERS = Feed(
    "pattern_customers",
    "The customers in each pattern",
    (
        RESOURCE,
        QUARTER,
        PATTERN,
        CUSTOMER,
        Column("member", "boolean", "False takes the customer out again; default yes"),
    ),
    key=("resource", "quarter", "pattern", "customer"),
)

PATTERN_SWAPS = Feed(
    "pattern_swaps",
    "Patterns swapped in after an award, which is named by its product and start",
    (
        RESOURCE,
        TERTIARY,
        START,
        PATTERN,
        Column("swapped_at", "time", "When the swap was filed", required=True),
    ),
    key=("resource", "product", "start", "swapped_at"),
)

RETAILER_BASELINES = Feed(
    "retailer_baselines",
    "An aggregator's baseline split by retailer, at the sending end",
    (RESOURCE, RETAILER, SLOT_START, _kwh("baseline_kwh", "Baseline")),
    key=("resource", "retailer", "slot_start"),
)

RETAILER_DEMAND = Feed(
    "retailer_demand",
    "A retailer's whole planned and actual demand in an area, at the sending end",
    (
        RETAILER,
        AREA,
        SLOT_START,
        _kwh("planned_kwh", "Demand plan"),
        _kwh("actual_kwh", "Metered demand"),
    ),
    key=("retailer", "area", "slot_start"),
)

MEMBERS = Feed(
    "members",
    "A trading member's tax rates in each area",
    (
        _name("member", "Trading member", "取引会員"),
        AREA,
        _tax("operator_tax_pct", "The operator's business tax (事業税) rate", required=True),
        _tax("revenue_tax_pct", "The member's revenue tax (収入割) rate; default 0"),
    ),
    key=("member", "area"),
)

FREQUENCY = Feed(
    "frequency",
    "An area's frequency, for 一次",
    (AREA, TIMESTAMP, Column("frequency_hz", "number", "Frequency", aliases=("周波数",))),
    key=("area", "timestamp"),
    yields=True,
)

TRIPS = Feed(
    "trips",
    "Losses of generation (電源脱落)",
    (AREA, Column("tripped_at", "time", "When the operator detected it", required=True)),
    key=("area", "tripped_at"),
)

LFC_COMMANDS = Feed(
    "lfc_commands",
    "LFC's changes from the baseline, stamped when sent; each holds until the next",
    (RESOURCE, TIMESTAMP, _kw("lfc_kw", "Up is positive", required=True, low=-_LARGEST_KW)),
    key=("resource", "timestamp"),
    yields=True,
)

INSPECTIONS = Feed(
    "inspections",
    "The slots that the operator picked for Assessment II",
    (RESOURCE, Column("inspected_slot", "time", "Start of the slot", required=True)),
    key=("resource", "inspected_slot"),
)

SUBSTITUTIONS = Feed(
    "substitutions",
    "Volume moved to another resource (差替え) from the award that product and start name",
    (
        RESOURCE,
        PRODUCT,
        START,
        _name("substitute", "The resource that takes the volume over"),
        _kw("moved_kw", "Volume moved", required=True, low=1),
        Column("award_id", "text", "Needed where product and start fit several awards"),
        Column("new_price_yen_per_kw", "decimal", "Counts if it is lower", minimum=0, maximum=1e5),
        Column("filed_at", "time", "When it was filed; empty is in time"),
    ),
    key=("resource", "product", "start", "substitute", "award_id"),
)

READINGS = (METER, FREQUENCY, LFC_COMMANDS)
"""Feeds of a subject, a time and a value, often each second. They are kept as Parquet."""

FEEDS = (
    RESOURCES,
    AWARDS,
    PLANS,
    COMMANDS,
    METER,
    OUTPUT_COMMANDS,
    FORECAST_BASELINES,
    WAIVERS,
    TRIALS,
    ENERGY_PRICES,
    CONTRACTS,
    PRIME_CALLS,
    CUSTOMERS,
    CUSTOMER_ENERGY,
    PATTERNS,
    PATTERN_CUSTOMERS,
    PATTERN_SWAPS,
    RETAILER_BASELINES,
    RETAILER_DEMAND,
    MEMBERS,
    FREQUENCY,
    TRIPS,
    LFC_COMMANDS,
    INSPECTIONS,
    SUBSTITUTIONS,
)
