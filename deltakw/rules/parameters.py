"""Every number the method uses. The values live in the rule sets' TOML files."""

from dataclasses import dataclass
from datetime import date

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.support.checked import option

_BLOCKS = (30, 60, 90, 180)
_STEP = (1, 300)
_PRICE = (0, 10_000)


@dataclass(frozen=True)
class Parameters:
    """The rules for one area on one delivery day."""

    level: float = option("Level of the 3σ-equivalent value", between=(0.5, 1))
    base_level: float = option("Level of the 1σ-equivalent value", between=(0.5, 1))
    base_level_products: tuple[str, ...] = option(
        "Products bought at `base_level`; the rest up to `level` is additional", choices=PRODUCTS
    )
    additional_margin_pct: float = option(
        "The additional volume is called for under this reserve margin; 0 is never",
        between=(0, 100),
    )
    always_full_products: tuple[str, ...] = option(
        "Products that need their additional volume whatever the margin", choices=PRODUCTS
    )
    tenders_additional: bool = option("Whether the market buys an additional volume that is needed")
    years_back: int = option(
        "Years from the window to delivery; 0 is the paper's in-year trial", between=(0, 20)
    )
    months_before: int = option("Months of the window before the delivery month", between=(0, 11))
    months_after: int = option("Months of the window after the delivery month", between=(0, 11))
    min_coverage: float = option("Coverage below which a figure is unavailable", between=(0, 1))
    short_mean_s: int = option("Width of the moving mean that 一次 leaves", between=(2, 7200))
    long_mean_s: int = option("Width of the moving mean that 二次① leaves", between=(2, 7200))
    mean_min_share: float = option(
        "Share of its expected samples that a moving mean needs", between=(0.01, 1)
    )
    primary_ok_step_s: int = option("Coarsest telemetry for an ok 一次", between=_STEP)
    primary_max_step_s: int = option("Coarsest telemetry for any 一次", between=_STEP)
    secondary1_ok_step_s: int = option("Coarsest telemetry for an ok 二次①", between=_STEP)
    secondary1_max_step_s: int = option("Coarsest telemetry for any 二次①", between=_STEP)
    composite_ok_step_s: int = option("Coarsest telemetry for an ok 複合", between=_STEP)
    composite_max_step_s: int = option("Coarsest telemetry for any 複合", between=_STEP)
    block_minutes: int = option("Length of a traded block, 三次② aside", choices=_BLOCKS)
    neighbour_slots: int = option(
        "Slots on each side that a block shorter than 3 hours also samples; "
        "its value is then capped by its 3-hour block's",
        between=(0, 12),
    )
    trades_daily: bool = option("Whether every product trades the day before, not only 三次②")
    unit_support_mw: float = option(
        "Emergency support s between 50 and 60 Hz: max(largest unit − s, s) is shared",
        between=(0, 5000),
    )
    split_by_month: bool = option("Whether the unit is split by the delivery month's capacities")
    built_in_unit_mw: float = option(
        "The pool's largest unit where no units are given; 0 is that of FY2018", between=(0, 20_000)
    )
    built_in_unit: str = option("Its name; empty if it is not identified")
    built_in_unit_area: str = option("Its area", choices=("", *AREAS))
    built_in_unit_known_until: date = option("Last delivery day for which that unit is known")
    primary_totals_mw: tuple[float, ...] = option(
        "What the pool shares for 一次 alone, April to March; empty is as for other products",
        between=(0, 20_000),
    )
    primary_totals_replace_mw: float = option(
        "The amount shared that those totals replace; for another they are not known",
        between=(0, 20_000),
    )
    deduct_pumped_storage: bool = option("Whether contracted pumped storage is deducted")
    deduct_headroom: bool = option("Whether headroom outside the market (自然体余力) is deducted")
    tertiary2_block_minutes: int = option("Length of a traded 三次② block", choices=_BLOCKS)
    tertiary2_years: int = option("Years of windows in the 三次② sample", between=(1, 20))
    band_width_pct: int = option(
        "Width of a 三次② forecast band, in percent of installed capacity",
        choices=(1, 2, 4, 5, 10, 20, 25, 50, 100),
    )
    band_min_samples: int = option(
        "A 三次② cell with fewer samples takes in neighbouring bands", between=(1, 100_000)
    )
    use_reduction_factor: bool = option("Whether 三次② is multiplied by its reduction factor")
    tertiary2_follows_composite: bool = option(
        "Whether the 1σ value of 三次② subtracts the 3σ term when 複合 is called for at 3σ"
    )
    scale_to_installed_capacity: bool = option(
        "Whether past 三次② errors are scaled to the capacity installed at delivery"
    )
    tertiary2_fit_only: bool = option(
        "Whether 三次② from the operators' public files, which hold more than FIT特例①③ output, "
        "is approximate"
    )
    fast_price_cap_yen: float = option(
        "Price cap of 一次, 二次① and 複合, per ΔkW and 30 minutes; 0 is none", between=_PRICE
    )
    slow_price_cap_yen: float = option("The same of 二次② and 三次①", between=_PRICE)
    tertiary2_price_cap_yen: float = option("The same of 三次②", between=_PRICE)
    known_until: date = option("Last delivery day for which these rules are known")

    def needs_margins(self, product: str) -> bool:
        """Whether the reserve margin decides between the product's two levels."""
        decided = product in self.base_level_products and product not in self.always_full_products
        return decided and self.additional_margin_pct > 0

    def price_cap_yen_per_kw(self, product: str) -> float | None:
        """上限価格 per 30 minutes. A 複合 bid has 複合's, even where it clears as one product."""
        caps = dict.fromkeys(("primary", "secondary1", "composite"), self.fast_price_cap_yen)
        caps |= dict.fromkeys(("secondary2", "tertiary1"), self.slow_price_cap_yen)
        return (caps | {"tertiary2": self.tertiary2_price_cap_yen})[product] or None

    def block_minutes_of(self, product: str) -> int:
        return self.tertiary2_block_minutes if product == "tertiary2" else self.block_minutes

    def step_limits_s(self, product: str) -> tuple[int, int]:
        """The coarsest telemetry that gives an `ok` figure, and the coarsest that gives any."""
        return getattr(self, f"{product}_ok_step_s"), getattr(self, f"{product}_max_step_s")

    def table_terms(self, product: str) -> tuple[object, ...]:
        """What a product's monthly table depends on; a change in it starts a new table."""
        at_base = product in self.base_level_products
        window = (self.years_back, self.months_before, self.months_after, self.min_coverage)
        common = (self.level, self.base_level if at_base else None, *window)
        if product == "tertiary2":
            bands = (self.band_width_pct, self.band_min_samples, self.scale_to_installed_capacity)
            return (*common, self.tertiary2_years, *bands)
        blocks = (self.block_minutes, self.neighbour_slots)
        if product in ("secondary2", "tertiary1"):
            return (*common, *blocks)
        means = (self.short_mean_s, self.long_mean_s, self.mean_min_share)
        return (*common, *blocks, *means, *self.step_limits_s(product))
