"""What every asset is given: the home's store, and the run's options."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import dagster as dg
import psutil
from pydantic import Field

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.quality import validator
from deltakw.rules import RuleSet, load_rules
from deltakw.sizing.request import Request
from deltakw.store.home import Home
from deltakw.store.inputs import StoredInputs
from deltakw.store.sizing import narrowed
from deltakw.store.store import Store
from deltakw.support.errors import DeltakwError, UsageError, suggest
from deltakw.support.files import write_text
from deltakw.support.messages import Message

StoreParam = dg.ResourceParam[Store]


PART_OF = "deltakw/part_of"
"""The tag of a run that another run made, in its own process: that run's id."""


@dg.resource(description="The home in DELTAKW_HOME, locked for the length of the run.")
def store_resource(context: dg.InitResourceContext) -> Iterator[Store]:
    home, process = Home.locate(), psutil.Process()
    if context.run:
        write_text(home.running / context.run.run_id, f"{process.pid} {process.create_time()}")
    validator.start()
    with Store.open(home) as store:
        yield store


class RunOptions(dg.ConfigurableResource):
    """The command line's options. Each left empty is taken from the home's deltakw.toml."""

    rules: str = Field("", description="original, in-force, or the path of a TOML overlay")
    areas: list[str] = Field([], description="Empty is every area that has measurements")
    products: list[str] = Field([], description="Empty is every product")
    allow_partial: bool = Field(False, description="Size windows of low coverage, as approximate")
    no_forecast_to_come: bool = Field(
        False, description="Give days without an ahead forecast unavailable 三次② rows, not none"
    )

    def rule_set(self, store: Store) -> RuleSet:
        return load_rules(self.rules or store.settings.rules)

    def areas_asked(self, store: Store) -> list[str]:
        """The areas whose results a run replaces, whether or not they still have data."""
        return list(self.areas or store.settings.areas or AREAS)

    def rules_chosen(self, store: Store) -> bool:
        return bool(self.rules) or store.settings.rules_chosen

    def request(
        self,
        store: Store,
        days: list[date],
        daily: bool = False,
        held: Sequence[dict[str, Any]] = (),
    ) -> Request:
        """`held` are an asset's input rows. Alone, it works on the areas and products they have."""
        settings = store.settings
        areas = self.areas or settings.areas or StoredInputs(store.db, store.home).measured_areas()
        if not areas:
            raise DeltakwError(Message("store-no-measurements", inbox=store.home.inbox))
        request = Request(
            self.rule_set(store),
            tuple(days),
            _in_order(areas, list(AREAS), "area"),
            _in_order(
                self.products or settings.products or list(PRODUCTS), list(PRODUCTS), "product"
            ),
            self.allow_partial or settings.allow_partial,
            settings.add_back_curtailment,
            only_traded_daily=daily and not self.products,
            needs_forecast=daily or self.no_forecast_to_come,
            every_area=not (self.areas or settings.areas),
        )
        return narrowed(request, held)


def _in_order(chosen: Sequence[str], known: list[str], what: str) -> tuple[str, ...]:
    for name in chosen:
        if name not in known:
            said = Message(f"option-not-{what}", text=repr(name), hint=suggest(name, known))
            raise UsageError(said)
    return tuple(name for name in known if name in chosen)
