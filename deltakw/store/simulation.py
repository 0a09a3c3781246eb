"""What the market model reads from the build database."""

from deltakw.grid.series import Spans
from deltakw.simulation.experiment import Market
from deltakw.simulation.fleet import merit_order
from deltakw.simulation.inputs import assemble_market
from deltakw.simulation.options import Options
from deltakw.store.database import Connection

_THERMAL = "select area, slot_start, thermal_mw as mw from marts.slot_inputs"
_SYNTHETIC_THERMAL = """
    select area, slot_start, thermal_mw as mw
    from raw.slots_reports join raw.files using (ingest_order) where synthetic
"""
_COMPOSITE = """
    select area, tendered_mw as mw, if(status = 'ok', '', coalesce(note, status)) as doubt,
        synthetic,
        delivery_date + to_minutes((block - 1) * block_minutes + minute) as slot_start
    from marts.procurement, unnest(range(0, block_minutes, 30)) as offsets(minute)
    where rules = ? and product = 'composite'
"""


def load_market(db: Connection, options: Options) -> Market:
    """The market of `options.fiscal_year`."""

    def of_year(query: str, *parameters: object) -> dict:
        return db.execute(
            f"from ({query}) where isfinite(mw) and area in ?::varchar[] "
            "and year(slot_start - interval 3 month) = ?",
            [*parameters, options.areas, options.fiscal_year],
        ).fetchnumpy()

    units = db.sql("select unit, fuel, capacity_mw, marginal_cost_yen_per_kwh from raw.fleet")
    labelled = db.execute("from raw.files where feed = 'fleet' and synthetic").fetchall()
    rules = options.composite_rules
    composite = of_year(_COMPOSITE, rules) if rules else None
    exclusions = db.sql(
        'select area, list((epoch_us(start), epoch_us("end"))) from raw.exclusions group by area'
    ).fetchall()
    return assemble_market(
        options,
        of_year(_THERMAL),
        composite,
        merit_order(rows, bool(labelled)) if (rows := units.fetchall()) else None,
        len(of_year(_SYNTHETIC_THERMAL)["mw"]) > 0
        or bool(composite and composite["synthetic"].any()),
        {area: Spans(spans) for area, spans in exclusions},
    )
