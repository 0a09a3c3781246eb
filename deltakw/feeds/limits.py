"""The largest input the readers take. Past a limit a file is refused, never read in part."""

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30

FILE_BYTES = 8 * GIB
LINE_BYTES = 128 * KIB
COLUMNS = 1_000
HEADER_ROWS = 200
"""The header must be among this many rows that are not blank."""
ROWS = 400_000_000
GROUP_ROWS = 8_000_000
"""Rows sorted at once: one area's month, about three times what 1 s data holds."""
GROUP_BYTES = 400 * MIB
SURVEYED_ROWS = 2_000_000
"""Rows by slot that are held to see whether their labels are ends, and what their step is."""
NAMES = 1_000_000
"""Different names in one key column."""

PUBLISHED_BYTES = 32 * MIB
PUBLISHED_ROWS = 500_000

ARCHIVE_DEPTH = 3
ARCHIVE_MEMBERS = 100_000
ARCHIVE_DIRECTORY_BYTES = 24 * MIB
ARCHIVE_BYTES = 16 * GIB
ARCHIVE_RATIO = 200
ARCHIVE_FREE_BYTES = 64 * MIB
"""An archive may expand this far whatever its own size."""

PARQUET_CELL_BYTES = KIB
PARQUET_MEAN_BYTES = 128

WORKBOOK_BYTES = 512 * MIB
WORKBOOK_PART_BYTES = 32 * MIB
"""For the parts other than sheets, such as shared strings, which are held in memory."""
WORKBOOK_ROWS = 1_048_576


def in_words(size: int) -> str:
    """`128 KiB` for 131,072."""
    unit, name = next(
        (pair for pair in ((GIB, "GiB"), (MIB, "MiB")) if size >= pair[0]), (KIB, "KiB")
    )
    return f"{size / unit:,.4g} {name}"
