"""The way in to the readers: `members` opens a file on disk, and `open_feed` reads each member."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from deltakw.feeds import checks, rows, zones
from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.collate import collate, numbered
from deltakw.feeds.containers import is_junk, members
from deltakw.feeds.layouts import (
    denki_yoho,
    disclosure,
    eprx_results,
    eprx_tables,
    eria_jukyu,
    hjks,
    occto,
    own,
)
from deltakw.feeds.names import parse_area, parse_feed
from deltakw.feeds.source import Member, Reading, Source
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

__all__ = ["FeedFile", "Member", "is_junk", "members", "open_feed", "parse_area", "parse_feed"]

_LAYOUTS = (disclosure, eria_jukyu, denki_yoho, hjks, eprx_results, eprx_tables, occto, own)
_TITLE_ROWS = 5


class FeedFile:
    """A recognised file, ready to be read."""

    def __init__(self, source: Source, reading: Reading, scratch: Path) -> None:
        self._source, self._reading, self._scratch = source, reading, scratch
        self.feed = reading.feed
        self.layout = reading.layout
        self.area = reading.area
        """The area taken from --area or the name; None if the file has a column for it."""
        self.stamp = reading.stamp
        """The file's own update stamp."""
        self.notes = source.notes
        """What the user should know; complete once the chunks are read."""

    def chunks(self) -> Iterator[pa.Table]:
        """The rows, in the feed's key columns and the others that the file brings.

        No key comes twice. A chunk of telemetry is one area's whole month, in time order. The
        file may be refused at any point up to the end.
        """
        name, feed = self._source.name, self.feed
        tables: Iterator[pa.Table] = (
            checks.checked(name, feed, table) for table in self._reading.tables()
        )
        if feed.numbered:
            tables = numbered(feed, tables, self._source.note)
        unit_check, empty = checks.UnitCheck(name, feed), True
        for chunk in collate(name, feed, tables, self._scratch):
            unit_check.add(chunk)
            self._note_on(chunk)
            empty = False
            yield chunk
        unit_check.finish()
        if empty and "layout-next-day" not in (note.key for note in self.notes):
            self._source.note(Message("reader-no-values"))

    def _note_on(self, chunk: pa.Table) -> None:
        present, option = chunk.column_names, self._source.area_option
        if self.feed.name == "telemetry" and "residual_demand_mw" not in present:
            for part in ("demand", "solar"):
                if f"{part}_mw" not in present:
                    self._source.note(Message("reader-no-part", part=part))
        if "margin_pct" in present and len(chunk) > 1:
            sizes = np.abs(chunk["margin_pct"].to_numpy())
            if 0 < sizes.max() < 1:
                self._source.note(Message("reader-small-margins"))
        by_column = option and self.area is None and "area" in present
        if by_column and chunk["area"].unique().to_pylist() != [option]:
            self._source.note(Message("reader-own-areas", area=option))


def open_feed(
    member: Member, scratch: Path, area: str | None = None, feed: str | None = None
) -> FeedFile:
    """Recognise a member by its content. `area` and `feed` settle what the content cannot."""
    source = Source(
        member,
        parse_area(area) if area else None,
        parse_feed(feed) if feed else None,
        list(member.notes),
    )
    reading = _recognise(source)
    asked = source.feed_option
    if asked and reading.feed.name != (asked if asked in FEEDS else "slots"):
        cause = Message("reader-other-feed", asked=asked, feed=reading.feed.name)
        raise RefusedFile(member.name, cause)
    return FeedFile(source, reading, scratch)


def _check_zone(source: Source, text: rows.Text) -> None:
    """Publishers write Japan time, so a title that says otherwise leaves a doubt."""
    for row in text.head[:_TITLE_ROWS]:
        if rows.width(row.cells) <= 2 and zones.in_titles(source, [row]) not in (None, zones.JAPAN):
            raise RefusedFile(source.name, Message("label-published-zone"), row.line)


def _recognise(source: Source) -> Reading:
    with source.member.path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    if is_parquet:
        from deltakw.feeds.layouts import parquet

        return parquet.read(source)
    block = rows.head_block(source.member)
    heads = []
    for delimiter in rows.delimiters(block):
        text = rows.Text(source.member, block, delimiter)
        heads.append(text.head)
        for layout in _LAYOUTS:
            if reading := layout.read(source, text):
                if layout is not own:
                    _check_zone(source, text)
                return reading
    if not heads[0]:
        raise RefusedFile(source.name, Message("reader-blank"))
    if block.data.lstrip()[:1] == b"<":
        raise RefusedFile(source.name, Message("reader-web-page"))
    widest = max(heads[0][:10], key=lambda row: rows.width(row.cells))
    raise own.unrecognised(source, widest.cells, widest.line)
