"""The journal: a numbered JSON file for each ingest, withdrawal and recorded result.

An entry is written, by rename, just before the database commits it. Recovering from a crash is
applying the entries the database has not seen; rebuilding is applying them all.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from deltakw.errors import DeltakwError
from deltakw.files import write_text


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
            raise DeltakwError(
                f"{self.path(number)} is missing or damaged ({error}). Restore it from a backup."
            ) from None
