"""Input past each limit is refused, by a process that may not take much memory."""

import gzip
import subprocess
import sys
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from deltakw.feeds import limits
from tests.feeds.samples import denki_yoho, telemetry, text, workbook, zipped

CAPPED = """
import resource, sys
from orchestration.cli import main
resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
sys.exit(main(["inspect", sys.argv[1]]))
"""
CSV = text(telemetry())


def write_zeros(archive, name, size):
    with archive.open(name, "w") as member:
        for _ in range(size // limits.MIB):
            member.write(b"0" * limits.MIB)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap and sparse files are Linux's")
def test_refusals_under_a_memory_cap(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with (tmp_path / "one_line.csv").open("wb") as file:
        file.write(b"x" * 20 * limits.MIB)
        file.truncate(4 * limits.GIB)
    (tmp_path / "long_line.csv").write_text(text(telemetry(9000)) + "9" * 2 * limits.LINE_BYTES)
    (tmp_path / "wide.csv").write_text("area,timestamp,demand_mw" + ",x" * limits.COLUMNS + "\n")
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"0" * 16 * limits.MIB) * 256)
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        write_zeros(archive, "a.csv", 65 * limits.MIB)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        write_zeros(archive, "xl/sharedStrings.xml", 33 * limits.MIB)
    nested = CSV
    for _ in range(limits.ARCHIVE_DEPTH + 1):
        nested = zipped({"inner": nested})
    (tmp_path / "deep.zip").write_bytes(nested)
    (tmp_path / "wide.xlsx").write_bytes(workbook(Sheet1=[["x"] * (limits.COLUMNS + 1)]))
    long_name = pa.DictionaryArray.from_arrays([0] * 100_000, ["x" * 100_000])
    columns = {"area": [3] * 100_000, "unit": long_name, "capacity_mw": [1] * 100_000}
    pq.write_table(pa.table(columns), tmp_path / "long_cells.parquet")

    done = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path], capture_output=True, encoding="utf-8", timeout=120
    )

    assert (done.returncode, done.stdout) == (1, "")
    messages = [line.partition(f"{tmp_path.name}/")[2] for line in done.stderr.splitlines()]
    expected = [
        ("bomb.gz", "expands past the limit"),
        ("bomb.xlsx", "expands past the limit"),
        ("bomb.zip", "expands past the limit"),
        ("deep.zip", "nested deeper than the limit"),
        ("huge.csv", "larger than the limit"),
        ("long_cells.parquet", "past the limit"),
        ("long_line.csv, line 9002", "longer than the limit"),
        ("one_line.csv, line 1", "longer than the limit"),
        ("wide.csv", "more columns than the limit"),
        ("wide.xlsx", "1,000 columns"),
    ]
    for message, (name, cause) in zip(messages, expected, strict=True):
        assert message.startswith(name)
        assert cause in message


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("ROWS", CSV),
        ("GROUP_ROWS", CSV),
        ("GROUP_BYTES", CSV),
        ("NAMES", "area,unit,capacity_mw\n" + "".join(f"3,U{n},1\n" for n in range(11))),
        ("PUBLISHED_ROWS", text(denki_yoho())),
        ("PUBLISHED_BYTES", text(denki_yoho())),
        ("ARCHIVE_MEMBERS", zipped({f"{n}.csv": "" for n in range(11)})),
        ("ARCHIVE_DIRECTORY_BYTES", zipped({"a.csv": CSV})),
        ("WORKBOOK_ROWS", workbook(Sheet1=telemetry())),
    ],
    ids=lambda value: value if value.isupper() and isinstance(value, str) else "",
)
def test_the_other_limits(monkeypatch, refusal, limit, content):
    monkeypatch.setattr(limits, limit, 10)
    assert "the limit" in refusal(content, area="tokyo")
