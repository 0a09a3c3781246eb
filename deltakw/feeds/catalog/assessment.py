"""Feeds of the assessment stage."""

from deltakw.feeds.model import Feed

FEEDS: tuple[Feed, ...] = ()
