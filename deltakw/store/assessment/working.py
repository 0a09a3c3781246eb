"""A month's working: a schema for each rule set and month, from assessment until publishing."""

from collections.abc import Iterator
from datetime import date

from deltakw.assessment.tables import SCHEMAS
from deltakw.store.database import Connection, stored_name
from deltakw.store.results import Change
from deltakw.store.warehouse import literal
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

_RESOURCES_AT_ONCE = 100
_REFERRED_TO = {"result_inputs": "basis_id", "messages": "text"}


class Working:
    def __init__(self, db: Connection, month: date, rules: str) -> None:
        self.db, self.month, self.rules = db, month, rules
        self.schema = f"assessed_{digest(rules, month)}"
        self._ours = f"rules = {literal(rules)} and month = '{month}'"

    @property
    def published(self) -> bool:
        return bool(self.db.sql(f"from marts.settlement where {self._ours} limit 1").fetchall())

    def create(self, kind: str = "table", rows: str = "limit 0") -> None:
        self.discard()
        self.db.execute(f"create schema {self.schema}")
        for table in SCHEMAS:
            stored = f"select * exclude (rules, month) from {stored_name(table)} where {self._ours}"
            self.db.execute(f"create {kind} {self.schema}.{table} as {stored} {rows}")
        for table in _REFERRED_TO:
            self.db.execute(f"create table {self.schema}.{table} as from marts.{table} limit 0")

    def discard(self) -> None:
        self.db.execute(f"drop schema if exists {self.schema} cascade")

    def reopen(self) -> "Working":
        """As last assessed. Once a month is published, its working is its published rows."""
        if self.db.execute("from duckdb_schemas() where schema_name = ?", [self.schema]).fetchall():
            return self
        if not self.published:
            month = f"{self.month:%Y-%m}"
            raise DeltakwError(Message("assess-not-assessed", month=month, rules=self.rules))
        self.create("view", "")
        self.db.execute(
            f"""create view {self.schema}.awarded as
            select resource, slots_awarded as slots, fee_yen as fee from {self.schema}.settlement"""
        )
        return self

    def changes(self) -> Iterator[Change]:
        """The changes to `marts`, each of bounded size. Resources no longer in the month go."""
        db, key = self.db, {"rules": self.rules, "month": self.month}
        found = db.execute(
            f"""select resource from {self.schema}.settlement union
            select resource from marts.settlement where {self._ours} order by 1"""
        )
        resources = [name for (name,) in found.fetchall()]
        for table, name in _REFERRED_TO.items():
            yield Change(table, db.sql(f"from {self.schema}.{table}").to_arrow_table(), (name,))
        for table in SCHEMAS:
            query = f"select $rules as rules, $month as month, * from {self.schema}.{table}"
            if table in ("retailer_imbalance", "member_statement", "member_invoices"):
                yield Change(table, db.sql(query, params=key).to_arrow_table(), tuple(key), [key])
                continue
            for first in range(0, len(resources), _RESOURCES_AT_ONCE):
                names = resources[first : first + _RESOURCES_AT_ONCE]
                ends = {"first": names[0], "last": names[-1]}
                rows = db.sql(f"{query} where resource between $first and $last", params=key | ends)
                scope = [key | {"resource": name} for name in names]
                yield Change(table, rows.to_arrow_table(), tuple(scope[0]), scope)
