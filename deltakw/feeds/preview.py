"""Files printed as they are understood: CSV in the feed's own columns."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TextIO

import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells
from deltakw.feeds.model import Feed
from deltakw.feeds.reader import FeedFile, members, open_feed, parse_area, parse_feed
from deltakw.support import terminal
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message, joined

_PRINTED_ROWS = 100_000


def preview(
    files: Iterable[tuple[Path, str]], area: str | None, feed: str | None, out: TextIO
) -> bool:
    """Print the (path, name) pairs to `out`, a table per feed. False if any was refused.

    Nothing of a refused file is printed, so the rows wait on disk until all files are read.
    """
    area, feed = area and parse_area(area), feed and parse_feed(feed)
    kept: dict[Feed, list[Path]] = defaultdict(list)
    present: dict[Feed, set[str]] = defaultdict(set)
    refused = 0
    with TemporaryDirectory(prefix="deltakw-inspect-") as folder:
        scratch = Path(folder)
        inner = (member for path, name in files for member in members(path, name, scratch))
        for number, member in enumerate(inner):
            try:
                if isinstance(member, RefusedFile):
                    raise member
                file = open_feed(member, scratch, area, feed)
                columns, count = _keep(file, scratch / f"rows-{number}")
            except RefusedFile as refusal:
                terminal.tell("error", refusal.message)
                refused += 1
                continue
            kept[file.feed] += [scratch / f"rows-{number}"] if count else []
            present[file.feed] |= {*file.feed.key, *columns}
            terminal.err(_summary(member.name, file, count))
            for note in file.notes:
                terminal.err(Message("preview-noted", note=note))
        for number, (found, parts) in enumerate(kept.items()):
            header = [name for name in found.schema.names if name in present[found] or not parts]
            out.write("\n" * bool(number) + ",".join(header) + "\n")
            for path in parts:
                _print(path, header, out)
    if not kept and not refused:
        terminal.tell("error", Message("preview-no-files"))
    return bool(kept) and not refused


def _summary(name: str, file: FeedFile, count: int) -> str:
    facts = [
        Message("preview-read", name=name, feed=file.feed.name, count=count, layout=file.layout)
    ]
    facts += [Message("preview-read-area", area=file.area)] if file.area else []
    facts += [Message("preview-read-stamp", stamp=file.stamp)] if file.stamp else []
    return joined(facts, ", ") or ""


def _keep(file: FeedFile, path: Path) -> tuple[list[str], int]:
    """Write the file's rows to `path`; return their columns and their number."""
    columns: list[str] = []
    count = 0
    with ExitStack() as stack:
        for chunk in map(_with_residual, file.chunks()):
            if not count:
                sink = stack.enter_context(pa.OSFile(str(path), "wb"))
                writer = stack.enter_context(pa.ipc.new_stream(sink, chunk.schema))
            writer.write_table(chunk, _PRINTED_ROWS)
            columns, count = chunk.column_names, count + len(chunk)
    return columns, count


def _with_residual(chunk: pa.Table) -> pa.Table:
    """Add residual demand (残余需要) where the parts give it; no wind column counts as no wind."""
    present = chunk.column_names
    if "timestamp" not in present or "demand_mw" not in present or "solar_mw" not in present:
        return chunk
    parts = [chunk[name] for name in ("demand_mw", "solar_mw", "wind_mw") if name in present]
    exact = reduce(pc.subtract, parts)
    residual = pc.if_else(exact.is_valid(), pa.array(cells.tidied(exact.to_numpy())), None)
    if "residual_demand_mw" in present:
        residual = pc.coalesce(chunk["residual_demand_mw"], residual)
        chunk = chunk.drop_columns("residual_demand_mw")
    return chunk.append_column("residual_demand_mw", residual)


def _print(path: Path, header: list[str], out: TextIO) -> None:
    with pa.OSFile(str(path)) as source:
        for batch in pa.ipc.open_stream(source):
            texts = [_text(batch[name]) if name in batch.schema.names else "" for name in header]
            lines = pc.binary_join_element_wise(*texts, ",", null_handling="replace")
            out.write("\n".join(lines.to_pylist()) + "\n")


def _text(values: pa.Array) -> pa.Array:
    text = values.cast(pa.string())
    if pa.types.is_timestamp(values.type):
        return pc.replace_substring(text, ".000000", "")
    if pa.types.is_decimal(values.type):
        return pc.utf8_rtrim(pc.utf8_rtrim(text, "0"), ".")
    if values.type != pa.string():
        return text
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '[",\r\n]'), quoted, text)
