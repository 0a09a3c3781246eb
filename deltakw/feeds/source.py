"""A data file on its way in: where it is, what the user said of it, and what it proves to be."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import pyarrow as pa

from deltakw.feeds import names
from deltakw.feeds.model import Feed
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

LINE = "_line"
"""The column in which each row carries its line number until the file is checked."""
HOURLY = "_hourly"
"""The column that marks the `slots` whose values are those of an hour or longer."""


@dataclass(frozen=True)
class Member:
    """One data file: a file on disk, a gzip's content, a zip's member or a workbook's sheet."""

    name: str
    """The name the user knows, with folders, archives and sheet: `kyushu/2024.zip/202404.csv`."""
    path: Path
    part: str = ""
    """The sheet's name, if the member is one of a workbook's several."""
    notes: tuple[Message, ...] = ()


@dataclass
class Source:
    """A member being read, with the user's options and the notes gathered so far."""

    member: Member
    area_option: str | None = None
    feed_option: str | None = None
    notes: list[Message] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.member.name

    def note(self, text: Message) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def area(self) -> str:
        """The area of a file that has no area column: --area, else its name."""
        named = names.areas_in_path(self.name)
        if self.area_option:
            if len(named) == 1 and named != [self.area_option]:
                self.note(Message("reader-area-option", option=self.area_option, named=named[0]))
            return self.area_option
        if len(named) == 1:
            return named[0]
        found = Message("reader-areas", areas=named[:-1], last=named[-1]) if named else None
        raise RefusedFile(
            self.name, Message("reader-no-area", why=found or Message("reader-unnamed"))
        )


@dataclass(frozen=True)
class Reading:
    """What a layout makes of a file. Its tables hold the feed's columns and `LINE`, unchecked."""

    feed: Feed
    layout: str
    tables: Callable[[], Iterator[pa.Table]]
    area: str | None = None
    stamp: datetime | None = None
