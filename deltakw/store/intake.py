"""Reading one kept original into what the store loads. Runs as a task: no database here."""

import shutil
import tempfile
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from deltakw.feeds.catalog.assessment import READINGS
from deltakw.feeds.reader import FeedFile, Member, members, open_feed
from deltakw.store import readings
from deltakw.store.home import Home
from deltakw.store.originals import Kept, is_synthetic, original_path, sha256_of
from deltakw.store.parts import Part, lacks_wind, write_part
from deltakw.support.digest import digest
from deltakw.support.errors import DeltakwError, RefusedFile
from deltakw.support.messages import Message, joined

_SPOOL_ROWS = 20_000
_thread = threading.local()


@dataclass(frozen=True)
class ReadTask:
    home: Home
    kept: Kept
    loaded_ids: frozenset[str]
    scratch: Path


@dataclass
class ReadFile:
    """One data file: its row of `ingested_files`, and its content."""

    record: dict[str, Any]
    already_loaded: bool = False
    tables: list[pa.Table] = field(default_factory=list)
    spooled: list[Path] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    pieces: list[pa.Table] = field(default_factory=list)
    """For each part of `readings`, its rows of the index."""


def read_original(task: ReadTask) -> list[ReadFile]:
    kept = task.kept
    if kept.sha256 is None:
        return [_refused(kept, kept.name, None, kept.refusal or "")]
    original = original_path(task.home, kept.sha256)
    if not original.exists():
        raise DeltakwError(Message("reader-no-original", path=original, name=kept.name))
    with _scratch_in(task.scratch) as scratch:
        return [
            _refused(kept, member.file, kept.sha256, str(member))
            if isinstance(member, RefusedFile)
            else _read_member(task, member, original, scratch)
            for member in members(original, kept.name, scratch)
        ]


@contextmanager
def _scratch_in(parent: Path) -> Iterator[Path]:
    """This thread's empty folder. Making one for each small file would cost a tenth of its time."""
    folder = parent / vars(_thread).setdefault("name", uuid.uuid4().hex)
    folder.mkdir(exist_ok=True)
    try:
        yield folder
    finally:
        if any(folder.iterdir()):
            shutil.rmtree(folder, ignore_errors=True)


def _record(kept: Kept, name: str, sha256: str | None) -> dict[str, Any]:
    return {
        "file_name": name,
        "sha256": sha256,
        "original_sha256": kept.sha256,
        "synthetic": is_synthetic(name),
    }


def _refused(kept: Kept, name: str, sha256: str | None, reason: str) -> ReadFile:
    identity = digest(sha256, name.rsplit("/", 1)[-1], "refused")
    extra = {"file_id": identity, "fate": "refused", "reason": reason, "row_count": 0}
    return ReadFile(_record(kept, name, sha256) | extra)


def _read_member(task: ReadTask, member: Member, original: Path, scratch: Path) -> ReadFile:
    sha256 = task.kept.sha256 if member.path == original else sha256_of(member.path)
    result = ReadFile(_record(task.kept, member.name, sha256))
    try:
        file = open_feed(member, scratch, task.kept.area, task.kept.feed)
        # The same bytes are another file when they are read for another area or as another kind.
        identity = digest(sha256, member.part, file.feed.name, file.layout, file.area)
        result.record |= {"file_id": identity, "feed": file.feed.name, "layout": file.layout}
        result.already_loaded = identity in task.loaded_ids
        if not result.already_loaded:
            _read_chunks(task, file, result)
        return result
    except RefusedFile as error:
        paths = [index["path"][0].as_py() for index in result.pieces]
        for path in (*paths, *(part.path for part in result.parts if part.path)):
            (task.home.path / path).unlink(missing_ok=True)
        return _refused(task.kept, member.name, sha256, str(error))


def _read_chunks(task: ReadTask, file: FeedFile, result: ReadFile) -> None:
    timed = [column.name for column in file.feed.columns if column.kind in ("time", "date")][:1]
    rows, areas, moments = 0, set(), []
    for chunk in file.chunks():
        if not chunk.num_rows:
            continue
        rows += chunk.num_rows
        if file.feed.name == "telemetry":
            part = write_part(task.home, result.record["file_id"], chunk)
            result.parts.append(part)
            areas.add(part.area)
            if lacks_wind(chunk):
                month = f"{part.month:%Y-%m}"
                file.notes.append(Message("reader-no-wind", area=part.area, month=month))
            moments += [chunk["timestamp"][0].as_py(), chunk["timestamp"][-1].as_py()]
            continue
        if "area" in chunk.column_names:
            areas.update(pc.unique(chunk["area"]).to_pylist())
        for name in set(timed) & set(chunk.column_names):
            moments += [_moment(each) for each in pc.min_max(chunk[name]).as_py().values() if each]
        if file.feed in READINGS:
            name = f"{result.record['file_id']}-{len(result.pieces)}"
            result.pieces.append(readings.write_part(task.home.path, name, file.feed, chunk))
        elif rows <= _SPOOL_ROWS:
            result.tables.append(chunk)
        else:
            path = Path(tempfile.mkdtemp(dir=task.scratch)) / "rows.parquet"
            pq.write_table(chunk, path)
            result.spooled.append(path)
    result.record |= {
        "fate": "loaded",
        "row_count": rows,
        "areas": ",".join(sorted(areas - {None})) or file.area,
        "first_time": min(moments, default=None),
        "last_time": max(moments, default=None),
        "updated_at": file.stamp,
        "note": joined(file.notes),
    }


def _moment(value: date) -> datetime:
    return value if isinstance(value, datetime) else datetime.combine(value, time())
