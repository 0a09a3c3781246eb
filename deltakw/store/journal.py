"""The journal: a numbered JSON file for each ingest, withdrawal and recorded result.

An entry is written, by rename, just before the database commits it. Recovering from a crash is
applying the entries the database has not seen; rebuilding is applying them all.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from deltakw.store.results import Typed
from deltakw.support.errors import DeltakwError
from deltakw.support.files import replacing, write_text
from deltakw.support.messages import Message


@dataclass(frozen=True)
class Entry:
    number: int
    at: datetime
    kind: str
    body: dict[str, Any]


@dataclass(frozen=True)
class Journal:
    folder: Path

    def path(self, number: int, suffix: str = "json") -> Path:
        return self.folder / f"{number:08}.{suffix}"

    def last_number(self) -> int:
        names = [path.stem for path in self.folder.glob("*.json") if path.stem.isdecimal()]
        return max(map(int, names), default=0)

    def write(self, entry: Entry) -> None:
        document = {"at": entry.at.isoformat(), "kind": entry.kind, **entry.body}
        write_text(self.path(entry.number), json.dumps(document, indent=1, default=str))

    def read(self, number: int) -> Entry:
        try:
            body = json.loads(self.path(number).read_text(encoding="utf-8"))
            return Entry(number, datetime.fromisoformat(body.pop("at")), body.pop("kind"), body)
        except (FileNotFoundError, ValueError, KeyError) as error:
            raise _damaged(self.path(number), error) from None

    def write_rows(self, number: int, index: int, change: Typed) -> None:
        """Keep a result's rows beside its entry. They count only once the entry is written."""
        for name, table in (("rows", change.rows), ("scope", change.scope)):
            path = self.path(number, f"{index}.{name}.parquet")
            path.unlink(missing_ok=True)
            if table is not None:
                with replacing(path) as temporary:
                    pq.write_table(table, temporary, compression="zstd")

    def read_rows(self, number: int, index: int, table: str) -> Typed:
        rows, scope = (self.path(number, f"{index}.{name}.parquet") for name in ("rows", "scope"))
        return Typed(table, _read(rows), _read(scope) if scope.exists() else None)


def _read(path: Path) -> pa.Table:
    try:
        with pq.ParquetFile(path) as file:
            return file.read()
    except (OSError, pa.ArrowInvalid) as error:
        raise _damaged(path, error) from None


def _damaged(path: Path, error: Exception) -> DeltakwError:
    return DeltakwError(Message("home-damaged", path=path, detail=error))
