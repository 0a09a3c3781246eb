"""The one writer of a home. Every change is a journal entry and one database transaction."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

from deltakw.grid.periods import now
from deltakw.store import publishing, results
from deltakw.store.database import (
    Connection,
    get_state,
    open_database,
    remove_database,
    set_state,
    transaction,
)
from deltakw.store.home import Home
from deltakw.store.intake import ReadTask, read_original
from deltakw.store.journal import Entry, Journal
from deltakw.store.loading import Ingested, find_files, load, unload
from deltakw.store.originals import Delivery, Kept, keep, original_path, secure, sha256_of
from deltakw.store.refresh import refresh
from deltakw.store.results import Change
from deltakw.store.staleness import mark_stale
from deltakw.store.upgrade import REFUSAL, as_before, give_bases, old_refusals
from deltakw.support import compiled, terminal
from deltakw.support.errors import DeltakwError
from deltakw.support.executors import DaskCluster, LocalThreads, run_all
from deltakw.support.files import remove_abandoned
from deltakw.support.messages import Message, message_rows

_GATES = {
    "feeds": "marts/flagged_values",
    "models": Message("store-group", name="samples"),
    "samples": "intermediate/slot_samples",
}
_WRITTEN = (
    *("", "originals/", "journal/", "work/", "work/*/"),
    *("telemetry/**/", "readings/*/", "reports/**/", "refused/**/"),
)


class Store:
    """Use as `with Store.open(home) as store`, which holds the home's lock."""

    def __init__(self, home: Home) -> None:
        self.home, self.settings = home, home.settings()
        cluster = self.settings.dask_scheduler
        self.executor = DaskCluster(cluster) if cluster else LocalThreads(self.settings.threads)
        self.database_path = home.work / "build.duckdb"
        self.gate_failures: list[str] = []
        """Why gates have failed since the store was opened."""
        self.held: dict[str, Any] = {}
        """What has been read from the open database, for the stages of a run to share."""
        self._journal = Journal(home.journal)
        self._db: Connection | None = None

    @staticmethod
    @contextmanager
    def open(home: Home) -> Iterator["Store"]:
        with home.locked():
            store = Store(home)
            try:
                store._clear_leftovers()
                compiled.keep_in(home.cache)
                yield store
            finally:
                store.close()

    @property
    def db(self) -> Connection:
        """The private database, first brought up to date with the journal."""
        if self._db is None:
            self._db = open_database(self.database_path)
            try:
                self._catch_up()
                if get_state(self._db, "upgraded") is None:
                    self.record(give_bases(self._db, self.home))
                    set_state(self._db, "upgraded", True)
            except BaseException:
                self.close()
                raise
        return self._db

    @property
    def open_db(self) -> Connection | None:
        """The database if it is open, for after a failure that may have been its opening."""
        return self._db

    def close(self) -> None:
        """Release the database, as dbt needs. It opens again when next used."""
        if self._db is not None:
            db, self._db, self.held = self._db, None, {}
            db.close()

    @property
    def feeds_version(self) -> str:
        """Changes whenever a feed does."""
        return get_state(self.db, "feeds_version") or "0"

    @property
    def next_entry(self) -> int:
        return int(get_state(self.db, "applied") or 0) + 1

    def ingest(self, deliveries: Sequence[Delivery]) -> tuple[list[Kept], Ingested]:
        """Keep and load these files, all in one step. A refused file does not stop the others."""
        kept: list[Kept] = []

        def keep_next(delivery: Delivery) -> Kept:
            kept.append(keep(self.home, delivery))
            return kept[-1]

        entry = self._entry("ingest", {})
        with self._changing():
            outcome = self._load(deliveries, keep_next, entry.at)
            if outcome.changed:
                secure(self.home, kept)
                entry.body["files"] = [asdict(each) for each in kept]
                entry.body["refused"] = [{n: file[n] for n in REFUSAL} for file in outcome.refused]
                self._feeds_changed(entry)
                self._commit(entry)
        return kept, outcome

    def withdraw(self, words: Sequence[str]) -> list[dict[str, Any]]:
        """Take back the files that `words` name; what they superseded stands again."""
        hashes = [sha256_of(Path(word)) if Path(word).is_file() else None for word in words]
        files = [f for pair in zip(words, hashes, strict=True) for f in find_files(self.db, *pair)]
        if not files:
            return []
        entry = self._entry("withdraw", {"file_ids": [file["file_id"] for file in files]})
        with self._changing():
            unload(self.db, entry.body["file_ids"])
            self._feeds_changed(entry)
            self._commit(entry)
        return files

    def record(self, changes: Iterable[Change]) -> bool:
        """Store results, all or none, holding one change at a time. False if nothing differs."""
        entry = self._entry("results", {"tables": []})
        tables = entry.body["tables"]
        with self._changing():
            for change in _with_messages(self.db, changes):
                if typed := results.typed_if_different(self.db, change):
                    self._journal.write_rows(entry.number, len(tables), typed)
                    results.apply(self.db, typed)
                    tables.append(typed.table)
            if tables:
                self._commit(entry)
        return bool(tables)

    def set_gate(self, gate: str, passed: bool) -> None:
        set_state(self.db, f"passed {gate}", passed and self.feeds_version)

    def require_gates(self, gates: Iterable[str] = tuple(_GATES)) -> None:
        """Stop unless the feeds as they now stand have passed, in this run or an earlier one."""
        for gate in gates:
            if get_state(self.db, f"passed {gate}") != self.feeds_version:
                raise DeltakwError(Message("store-ungated", gate=gate, asset=_GATES[gate]))

    def publish(self, with_models: bool = True) -> bool:
        """Swap in a new `warehouse.duckdb`. False if it shows everything already."""
        if with_models:
            self.require_gates()
        shown = f"{self.next_entry} {get_state(self.db, 'models')} {self.home.path}"
        if (overlay := Path(self.settings.rules)).is_file():  # an edit makes results stale
            shown += sha256_of(overlay)
        if get_state(self.db, "published") == f"{shown} {self._stamps()}":
            return False
        mark_stale(self.db, self.home)
        publishing.publish(self.db, self.home, with_models)
        set_state(self.db, "published", f"{shown} {self._stamps()}")
        return True

    def discard_derived(self) -> None:
        """Check the originals, then forget all that they and the journal can give again."""
        for number in range(1, self._journal.last_number() + 1):
            for file in self._journal.read(number).body.get("files", []):
                path = original_path(self.home, file["sha256"]) if file["sha256"] else None
                if path and (not path.exists() or sha256_of(path) != file["sha256"]):
                    raise DeltakwError(Message("store-altered", path=path, file=file["name"]))
        self.close()
        remove_database(self.database_path)

    def _stamps(self) -> list[tuple[int, int]]:
        files = (self.home.warehouse, publishing.analysis_database(self.home))
        return [(f.stat().st_mtime_ns, f.stat().st_size) for f in files if f.exists()]

    def _entry(self, kind: str, body: dict[str, Any]) -> Entry:
        # Order of ingest must hold even if the clock is set back.
        previous = datetime.fromisoformat(get_state(self.db, "applied_at") or "0001-01-01")
        return Entry(self.next_entry, max(now(), previous), kind, body)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """A transaction. After a failure the database reopens, and so catches up again."""
        try:
            with transaction(self.db):
                yield
        except BaseException:
            self.close()
            raise

    def _commit(self, entry: Entry) -> None:
        self._mark_applied(entry)
        self._journal.write(entry)

    def _mark_applied(self, entry: Entry) -> None:
        set_state(self.db, "applied", entry.number)
        set_state(self.db, "applied_at", entry.at.isoformat())

    def _feeds_changed(self, entry: Entry) -> None:
        refresh(self.db, self.home, self.executor)
        mark_stale(self.db, self.home)
        set_state(self.db, "feeds_version", entry.number)

    def _load(
        self, files: Sequence[Any], as_kept: Callable[[Any], Kept], at: datetime, refused: Any = ()
    ) -> Ingested:
        """Each file is kept here while those before it are being read."""
        loaded = frozenset(
            name for (name,) in self.db.execute("select file_id from raw.files").fetchall()
        )
        scratch = self.home.work / "scratch"
        scratch.mkdir(exist_ok=True)

        def task(file: Any) -> ReadTask:
            return ReadTask(self.home, as_kept(file), loaded, scratch)

        read = run_all(self.executor, read_original, files, "reading files", task)
        return load(self.db, as_before(chain.from_iterable(read), refused), at)

    def _catch_up(self) -> None:
        first, last = self.next_entry, self._journal.last_number()
        if first > last + 1:
            paths = {"journal": self.home.journal, "work": self.home.work}
            raise DeltakwError(Message("store-short-journal", last=last, count=first - 1, **paths))
        if first > last:
            return
        terminal.err(Message("store-applying", first=first, last=last))
        with transaction(self.db):
            changed = None
            for number in range(first, last + 1):
                entry = self._journal.read(number)
                self._replay(entry)
                self._mark_applied(entry)
                changed = changed if entry.kind == "results" else entry
            if changed:
                self._feeds_changed(changed)

    def _replay(self, entry: Entry) -> None:
        if entry.kind == "ingest":
            refused = entry.body["refused"] if "refused" in entry.body else old_refusals(self.home)
            self._load(entry.body["files"], lambda file: Kept(**file), entry.at, refused)
        elif entry.kind == "withdraw":
            unload(self.db, entry.body["file_ids"])
        else:
            for index, table in enumerate(entry.body["tables"]):
                results.apply(self.db, self._journal.read_rows(entry.number, index, table))

    def _clear_leftovers(self) -> None:
        """Remove what a killed process was still writing."""
        for name in ("scratch", "cache", "staged"):  # the last two are of format version 1
            shutil.rmtree(self.home.work / name, ignore_errors=True)
        remove_database(self.home.work / "publishing.duckdb")
        for within in _WRITTEN:
            remove_abandoned(self.home.path, within)


def _with_messages(db: Connection, changes: Iterable[Change]) -> Iterator[Change]:
    """A text keeps the data it first had: one read back from a table is nested otherwise."""
    said: dict[str, Any] = {}
    for change in changes:
        said |= {row["text"]: row for row in message_rows([change.rows, change.messages])}
        yield change
    known = "select text from marts.messages where text in (select unnest(?::varchar[]))"
    for (text,) in db.execute(known, [list(said)]).fetchall():
        said.pop(text, None)
    if said:
        yield Change("messages", list(said.values()), ("text",))
