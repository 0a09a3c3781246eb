"""Feeds of the market stage."""

from deltakw.feeds.model import Feed

FEEDS: tuple[Feed, ...] = ()
