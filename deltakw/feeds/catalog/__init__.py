"""Every feed the product reads, by name."""

from deltakw.feeds.catalog import assessment, exchange, grid, market
from deltakw.feeds.model import Feed

FEEDS: dict[str, Feed] = {
    feed.name: feed for module in (grid, exchange, assessment, market) for feed in module.FEEDS
}
