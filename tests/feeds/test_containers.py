import gzip
import io
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest

from deltakw.feeds.reader import is_junk, members
from deltakw.support.errors import RefusedFile
from tests.feeds.samples import DAY, telemetry, text, units, workbook, zipped

CSV = text(telemetry())
BARE = [["timestamp", "residual_demand_mw"], ["2024-04-13 00:00", 900]]


def listed(tmp_path, content, name):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    (tmp_path / "kept").write_bytes(content)
    return list(members(tmp_path / "kept", name, scratch))


def test_nested_members_come_in_order_and_stay_in_scratch(tmp_path):
    inner = zipped({"b.csv.gz": gzip.compress(b"b"), "__MACOSX/._b.csv": "x"})
    files = {"z.csv": "z", "../../a.csv": "a", "/etc/c.csv": "c", "m/in.zip": inner, "m/": ""}
    found = listed(tmp_path, zipped(files), "kyushu/2024.zip")
    assert [(member.name, member.path.read_text()) for member in found] == [
        ("kyushu/2024.zip/../../a.csv", "a"),
        ("kyushu/2024.zip/etc/c.csv", "c"),
        ("kyushu/2024.zip/m/in.zip/b.csv.gz", "b"),
        ("kyushu/2024.zip/z.csv", "z"),
    ]
    assert {member.path.parent for member in found} == {tmp_path / "scratch"}
    assert {path.name for path in tmp_path.iterdir()} == {"kept", "scratch"}


def test_a_plain_file_is_its_own_member(tmp_path):
    (member,) = listed(tmp_path, b"x", "a.csv")
    assert (member.name, member.path, member.part) == ("a.csv", tmp_path / "kept", "")


def test_member_names_from_japanese_windows(read):
    content = zipped({"ABCD/a.csv": text(BARE)}).replace(b"ABCD", "九州".encode("cp932"))
    assert read(content, "a.zip").file.area == "kyushu"


def test_a_bad_member_does_not_stop_the_others(read_all):
    content = zipped({"a.csv": CSV.upper(), "b.pdf": "%PDF-1.7", "c.csv": CSV}, zipfile.ZIP_STORED)
    damaged, pdf, good = read_all(content.replace(b"TOKYO", b"TOKYA", 1), "in.zip")
    assert "in.zip/a.csv: the archive is damaged" in str(damaged)
    assert "in.zip/b.pdf: this is a PDF" in str(pdf)
    assert len(good.rows) == 12


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (zipped({"a.csv": CSV})[:-30], "damaged or truncated"),
        (gzip.compress(CSV.encode())[:-12], "damaged or truncated"),
        (zipped({}), "no data file"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "another compression"),
        (zipped({"xl/workbook.xml": "<"}), "workbook is damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"(.xls)"),
        (workbook(Sheet1=[BARE[0], ["2024-04-13", "=1+1"]]), "cell B2 has never been calculated"),
    ],
    ids=range(7),
)
def test_containers_that_cannot_be_read(refusal, content, expected):
    assert expected in refusal(content)


def test_junk():
    assert all(map(is_junk, ["a/~$b.xlsx", ".DS_Store", "a.zip/__MACOSX/b.csv", "Thumbs.db"]))
    assert not any(map(is_junk, ["a/b.csv", "../b.csv", "~/b.csv"]))


def test_each_sheet_is_a_member_and_may_name_its_area(read_all):
    book = openpyxl.load_workbook(
        io.BytesIO(
            workbook(説明=[["memo"]], 東北=BARE, 九州=BARE, units=units(), old=BARE, empty=[])
        )
    )
    book["old"].sheet_state = "hidden"
    book.save(out := io.BytesIO())
    results = read_all(out.getvalue(), "book.xlsx")
    assert [(r.file.feed.name, r.file.area) for r in results] == [
        ("telemetry", "tohoku"),
        ("telemetry", "kyushu"),
        ("units", None),
    ]
    assert "'old' is hidden" in results[0].notes
    assert "'説明' has no header" in results[0].notes


def test_a_sheets_lines_are_its_rows(read_all):
    rows = [["two\nlines"], [], *BARE, ["2024-04-13 00:01", "x"]]
    (refused,) = read_all(workbook(東京=rows), "book.xlsx")
    assert isinstance(refused, RefusedFile)
    assert (refused.file, refused.line) == ("book.xlsx/東京", 5)


def test_cells_formatted_as_percent_or_as_24_hours(read):
    book = openpyxl.Workbook()
    book.active.append(["area", "date", "time", "margin_pct"])
    for row, clock in enumerate([time(23, 30), timedelta(hours=24)], start=2):
        book.active.append([3, DAY, clock, 0.085])
        book.active.cell(row, 4).number_format = "0.0%"
    book.save(out := io.BytesIO())
    result = read(out.getvalue())
    assert result.column("margin_pct") == [8.5, 8.5]
    assert str(result.column("slot_start")[1]) == "2024-04-14 00:00:00"
