"""Loading read files into the raw tables, and taking them out again."""

import glob
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pyarrow as pa

from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.catalog.assessment import READINGS
from deltakw.store.database import Connection, as_arrow, insert, registered
from deltakw.store.intake import ReadFile
from deltakw.store.warehouse import records
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message

_BATCH_ROWS = 500_000
_IDENTITY = ("file_id", "sha256", "fate")


@dataclass
class Ingested:
    """What became of the files of one ingest, as rows of `ingested_files`."""

    loaded: list[dict[str, Any]] = field(default_factory=list)
    refused: list[dict[str, Any]] = field(default_factory=list)
    repeated: int = 0
    changed: bool = False

    @property
    def counts(self) -> dict[str, int]:
        loaded, refused = len(self.loaded), len(self.refused)
        return {"loaded": loaded, "refused": refused, "already_loaded": self.repeated}

    def refusals_of(self, sha256: str | None, name: str) -> list[str]:
        """Why a delivered file, or files within it, were refused."""
        return [
            each["reason"]
            for each in self.refused
            if each["original_sha256"] == sha256
            if each["file_name"] == name or each["file_name"].startswith(name + "/")
        ]


def load(db: Connection, files: Iterable[ReadFile], at: datetime) -> Ingested:
    query = "select file_id, fate, reason from marts.ingested_files where fate <> 'withdrawn'"
    known = {name: (fate, reason) for name, fate, reason in db.execute(query).fetchall()}
    order = db.execute("select max(ingest_order) from marts.ingested_files").fetchall()[0][0] or 0
    outcome, batch = Ingested(), _Batch(db)
    fresh: dict[str, dict[str, Any]] = {}
    for file in files:
        record, earlier = file.record, known.get(file.record["file_id"], (None, None))
        if file.already_loaded or earlier[0] == "loaded":
            outcome.repeated += 1
            continue
        (outcome.loaded if record["fate"] == "loaded" else outcome.refused).append(record)
        if earlier == ("refused", record.get("reason")):
            continue
        order += 1
        record |= {"ingest_order": order, "ingested_at": at}
        known[record["file_id"]] = (record["fate"], record.get("reason"))
        fresh[record["file_id"]] = record
        batch.add(file, order)
    batch.flush()
    if fresh:
        outcome.changed = True
        rows = list(fresh.values())
        # A refusal goes once the same bytes have loaded: with --area, say.
        with registered(db, "fresh", as_arrow([{n: row[n] for n in _IDENTITY} for row in rows])):
            db.execute(
                "delete from marts.ingested_files where file_id in (select file_id from fresh)"
            )
            insert(db, "marts.ingested_files", rows)
            db.execute("""
                delete from marts.ingested_files where fate = 'refused'
                and sha256 in (select sha256::varchar from fresh where fate = 'loaded')
            """)
    return outcome


class _Batch:
    """Gathers many small files into few inserts."""

    def __init__(self, db: Connection) -> None:
        self._db, self._rows = db, 0
        self._tables: dict[str, list[pa.Table]] = defaultdict(list)
        self._parts: list[dict[str, Any]] = []

    def add(self, file: ReadFile, order: int) -> None:
        target = f"raw.{file.record.get('feed')}_reports"
        self._parts += [vars(part) | {"ingest_order": order} for part in file.parts]
        self._rows += file.record["row_count"] if file.parts else 0
        for path in file.spooled:
            self._db.execute(
                f"insert into {target} by name select *, ? as ingest_order "
                "from read_parquet(?, hive_partitioning = false)",
                [order, glob.escape(path.as_posix())],
            )
            path.unlink()
        target = "raw.reading_parts" if file.pieces else target
        for table in (*file.tables, *file.pieces):
            self._tables[target].append(
                table.append_column("ingest_order", pa.repeat(order, len(table)))
            )
            self._rows += len(table)
        if self._rows > _BATCH_ROWS:
            self.flush()

    def flush(self) -> None:
        for target, tables in self._tables.items():
            insert(self._db, target, pa.concat_tables(tables, promote_options="default"))
        insert(self._db, "raw.telemetry_parts", self._parts)
        self._tables.clear()
        self._parts, self._rows = [], 0


def find_files(db: Connection, word: str, sha256: str | None = None) -> list[dict[str, Any]]:
    """The standing or refused files that `word` names: by id, hash or name, or a zip's members.

    `sha256` is that of the file at the path `word`, if there is one. A word that names only
    withdrawn files gives none, so that a withdrawal which was cut short can be run again.
    """
    files = records(db, "from marts.ingested_files order by ingest_order")
    found = _named([file for file in files if file["fate"] != "withdrawn"], word, sha256)
    if not found and not _named(files, word, sha256):
        raise UsageError(Message("ingest-no-match", word=repr(word)))
    return found


def _named(files: list[dict[str, Any]], word: str, sha256: str | None) -> list[dict[str, Any]]:

    def by_hash(file: dict[str, Any], prefix: str | None) -> bool:
        hashes = (file["file_id"], file["sha256"] or "", file["original_sha256"] or "")
        return prefix is not None and len(prefix) >= 8 and any(h.startswith(prefix) for h in hashes)

    if found := [file for file in files if by_hash(file, word.lower()) or by_hash(file, sha256)]:
        return found
    name = word.replace("\\", "/")
    found = [
        file
        for file in files
        if f"/{file['file_name']}".endswith(f"/{name}")
        or (file["sha256"] != file["original_sha256"] and f"/{name}/" in f"/{file['file_name']}")
    ]
    if len({file["original_sha256"] for file in found if file["fate"] != "withdrawn"}) > 1:
        listing = "".join(
            f"\n  {f['file_id']}  {f['file_name']}  {f['ingested_at']:%F %R}" for f in found[:20]
        )
        raise UsageError(Message("ingest-many", word=repr(word), count=len(found), files=listing))
    return found


def unload(db: Connection, file_ids: list[str]) -> None:
    chosen = db.execute(
        "select feed, list(ingest_order) from raw.files where file_id in ? group by feed",
        [file_ids],
    ).fetchall()
    for feed, orders in chosen:
        table = "telemetry_parts" if feed == "telemetry" else f"{feed}_reports"
        table = "reading_parts" if FEEDS[feed] in READINGS else table
        db.execute(f"delete from raw.{table} where ingest_order in ?", [orders])
    db.execute("update marts.ingested_files set fate = 'withdrawn' where file_id in ?", [file_ids])
