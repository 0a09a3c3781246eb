"""From a month's working tables to the store's `marts`."""

from collections.abc import Iterator
from datetime import date

from duckdb import DuckDBPyConnection

from deltakw.assessment.tables import SCHEMAS
from deltakw.store.results import Change

_RESOURCES_AT_ONCE = 100


def changes(db: DuckDBPyConnection, month: date, rules: str) -> Iterator[list[Change]]:
    """The month's changes in portions of bounded size. A resource's rows are all in one portion.

    Resources that were published for the month and are no longer in it are cleared.
    """
    key = {"rules": rules, "month": month}
    found = db.execute(
        """select resource from assessed.settlement union
        select resource from marts.settlement where rules = $rules and month = $month order by 1""",
        key,
    )
    resources = [name for (name,) in found.fetchall()]
    for first in range(0, len(resources), _RESOURCES_AT_ONCE):
        names = resources[first : first + _RESOURCES_AT_ONCE]
        portion = []
        for table in SCHEMAS:
            query = f"select $rules as rules, $month as month, * from assessed.{table}"
            if table != "retailer_imbalance":
                ends = {"first": names[0], "last": names[-1]}
                rows = db.sql(f"{query} where resource between $first and $last", params=key | ends)
                scope = [key | {"resource": name} for name in names]
            elif first == 0:
                rows, scope = db.sql(query, params=key), [key]
            else:
                continue
            portion.append(Change(table, rows.to_arrow_table(), tuple(scope[0]), scope))
        yield portion
