import tempfile
from pathlib import Path

from deltakw.store.originals import Delivery
from deltakw.store.warehouse import connect

_FEED_TABLES = ("telemetry", "telemetry_slots", "flagged_values", "findings", "superseded_values")


def give(store, *files, area=None):
    """Ingest (name, text) pairs in one batch."""
    with tempfile.TemporaryDirectory() as folder:
        given = [Delivery(Path(folder, str(n)), name, area) for n, (name, _) in enumerate(files)]
        for delivery, (_, text) in zip(given, files, strict=True):
            delivery.path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return store.ingest(given)[1]


def published(store, query):
    store.publish(with_models=False)
    with connect(store.home.path) as warehouse:
        return warehouse.execute(query).fetchall()


def feed_tables(store):
    """Everything that is made of the feeds alone."""
    tables = {name: published(store, f"from marts.{name} order by all") for name in _FEED_TABLES}
    return tables | {"slots": store.db.execute("from raw.slots order by all").fetchall()}
