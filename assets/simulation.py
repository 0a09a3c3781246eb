"""The ΔkW / kWh market model: what forecast error costs."""

from collections.abc import Iterator

import dagster as dg
from pydantic import Field

from assets.ingest import raw
from assets.metadata import preview, table_result, table_spec
from assets.publish import FOUNDATION_TABLES, PROCUREMENT
from assets.resources import StoreParam
from deltakw.simulation.options import MARKET_AREAS, PAPER_ERRORS, Options
from deltakw.store.results import Change
from deltakw.store.warehouse import wording
from deltakw.support import terminal
from deltakw.support.errors import DeltakwError

_TABLES = ("market_scenarios", "market_slots")
_INPUTS = [*FOUNDATION_TABLES, ["marts", "slot_inputs"], raw("fleet"), PROCUREMENT]


class MarketConfig(dg.Config):
    fiscal_year: int = Field(description="Fiscal year whose thermal output is the demand")
    errors: list[float] = Field(list(PAPER_ERRORS), description="Mean absolute errors, percent")
    draws: int = Field(Options.draws, description="Random forecasts at each error")
    hourly: bool = Field(False, description="Average demand by hour, as the paper did")
    seed: int = Field(Options.seed, description="Seed of the draws")
    composite_rules: str = Field("", description="Buy this rule set's 複合 volumes; empty is 5%")
    areas: list[str] = Field(list(MARKET_AREAS), description="Areas whose output is summed")
    allow_partial: bool = Field(False, description="Leave out what is missing, and say so")
    availability: float = Field(1.0, description="Share of each unit's capacity that can run")
    demand_scale: float = Field(1.0, description="Factor on the demand")

    def options(self) -> Options:
        return Options(
            self.fiscal_year,
            tuple(self.errors),
            self.draws,
            self.hourly,
            self.seed,
            self.composite_rules or None,
            tuple(self.areas),
            self.allow_partial,
            self.availability,
            self.demand_scale,
        )


@dg.multi_asset(specs=[table_spec(name, "market_model", _INPUTS) for name in _TABLES])
def simulate_market(
    context: dg.AssetExecutionContext, config: MarketConfig, store: StoreParam
) -> Iterator[dg.MaterializeResult]:
    """Buy ΔkW on a forecast with error, then clear the day-ahead market on actual demand."""
    from deltakw.report.simulation import write_simulation_report
    from deltakw.simulation.experiment import run_experiment
    from deltakw.simulation.results import note, overview, result_tables, warnings
    from deltakw.store.simulation import load_market

    options = config.options()
    try:
        market = load_market(store.db, options)
    except DeltakwError:
        # An earlier simulation of this year may rest on the very inputs that are now missing.
        query = "from marts.market_scenarios where fiscal_year = ?"
        if store.db.execute(query, [options.fiscal_year]).fetchall():
            store.record([Change(name, [], ()) for name in _TABLES])
            store.publish()
        raise
    with terminal.progress("clearing the markets", len(options.errors) * options.draws) as bar:
        experiment = run_experiment(market, options, bar.update)
    for warning in warnings(experiment):
        context.log.warning(warning)
    tables, said = result_tables(experiment), note(experiment)
    store.record([Change(name, rows, (), messages=said) for name, rows in tables.items()])
    store.publish()
    words = wording(store.db, store.settings.language)
    report = write_simulation_report(experiment, store.home.reports, words)
    yield table_result(store, "market_slots")
    yield table_result(
        store,
        "market_scenarios",
        means=preview(overview(experiment.scenarios.to_pandas())),
        report=dg.MetadataValue.url(report.as_uri()),
        path=dg.MetadataValue.path(report),
    )
