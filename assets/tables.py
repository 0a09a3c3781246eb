"""The IO manager: a sizing asset's result is a table of the home, keyed by rule set and days."""

from datetime import timedelta
from typing import Any

import dagster as dg

from assets.resources import RunOptions
from deltakw.store import sizing
from deltakw.store.store import Store


class SizingTables(dg.IOManager):
    def __init__(self, store: Store, options: RunOptions) -> None:
        self._store, self._options = store, options

    def handle_output(self, context: dg.OutputContext, obj: sizing.Sized) -> None:
        sizing.save(self._store, context.asset_key.path[-1], obj)
        context.add_output_metadata(
            {"dagster/row_count": len(obj.rows), "rules": obj.request.rules.name}
        )
        # Dagster holds each output until a command's run ends, and later steps read the table.
        obj.rows.clear()
        obj.evidence.documents.clear()

    def load_input(self, context: dg.InputContext) -> list[dict[str, Any]]:
        window, rules = context.asset_partitions_time_window, self._options.rule_set(self._store)
        days = window.start.date(), window.end.date() - timedelta(days=1)
        return sizing.load(self._store, context.asset_key.path[-1], rules.name, *days)


@dg.io_manager(
    required_resource_keys={"store", "options"}, description="Tables in the schema `sizing`."
)
def sizing_tables(context: dg.InitResourceContext) -> SizingTables:
    return SizingTables(context.resources.store, context.resources.options)
