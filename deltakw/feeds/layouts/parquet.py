"""The product's own formats in Parquet. A row's number stands for its line."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from deltakw.feeds import headers, limits, words
from deltakw.feeds.cells import Cells
from deltakw.feeds.layouts import own
from deltakw.feeds.source import Reading, Source
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_BATCH_ROWS = 250_000


def read(source: Source) -> Reading:
    with _damage_refused(source), pq.ParquetFile(source.member.path) as file:
        schema, metadata = file.schema_arrow, file.metadata
        header = schema.names
        _check_expansion(source, metadata)
    if len(header) > limits.COLUMNS or metadata.num_rows > limits.ROWS:
        cause = Message("reader-large-parquet", columns=limits.COLUMNS, rows=limits.ROWS)
        raise RefusedFile(source.name, cause)
    if sum(map(headers.is_known, header)) < 2:
        raise own.unrecognised(source, header, None)
    found = own.choose(source, header, None)
    wanted = [header[n] for n in found.used]
    for name in wanted:
        if pa.types.is_nested(kind := schema.field(name).type):
            raise RefusedFile(source.name, Message("reader-nested-values", kind=kind), column=name)

    def pieces() -> Iterator[Cells]:
        row = 1
        options = {"read_dictionary": wanted, "buffer_size": limits.MIB, "pre_buffer": False}
        with _damage_refused(source), pq.ParquetFile(source.member.path, **options) as file:
            for group in range(file.num_row_groups):
                for batch in file.iter_batches(_BATCH_ROWS, [group], wanted):
                    batch.validate(full=True)
                    columns = {n: _short(source.name, batch.column(header[n])) for n in found.used}
                    yield Cells(source.name, header, columns, np.arange(row, row + len(batch)))
                    row += len(batch)

    def tables() -> Iterator[pa.Table]:
        with _damage_refused(source):
            yield from plain.tables()

    units = [words.heading(name).unit for name in header]
    plain = own.reading(source, found, header, units, pieces)
    return Reading(plain.feed, plain.layout, tables, plain.area)


def _short(name: str, values: pa.Array) -> pa.Array:
    """Refuse over-long text before a dictionary multiplies it."""
    if pa.types.is_dictionary(values.type):
        longest = pc.max(pc.binary_length(values.dictionary.cast(pa.string()))).as_py() or 0
        if longest > limits.PARQUET_CELL_BYTES:
            limit = limits.in_words(limits.PARQUET_CELL_BYTES)
            raise RefusedFile(name, Message("reader-long-cell", bytes=longest, size=limit))
    return values


def _check_expansion(source: Source, metadata: pq.FileMetaData) -> None:
    # By row group: asking for a damaged column's metadata aborts the process inside pyarrow.
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        allowed = group.num_rows * group.num_columns * limits.PARQUET_MEAN_BYTES
        if group.total_byte_size > max(allowed, limits.ARCHIVE_FREE_BYTES):
            cause = Message("reader-long-cells", bytes=limits.PARQUET_MEAN_BYTES)
            raise RefusedFile(source.name, cause)


@contextmanager
def _damage_refused(source: Source) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        detail = words.plain(str(error)).partition("\n")[0][:120]
        cause = Message("reader-damaged-parquet", why=repr(detail))
        raise RefusedFile(source.name, cause) from None
