"""The public files against counts and totals taken from them by position, with the csv module."""

import csv
import re
import zipfile
from collections import Counter
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from deltakw.feeds.reader import members, open_feed
from deltakw.grid.reference import AREAS


def raw_files(path):
    """Each file's name and rows."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            contents = {name: archive.read(name) for name in archive.namelist()}
    else:
        contents = {path.name: path.read_bytes()}
    for name, data in contents.items():
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp932")
        yield name, [row for row in csv.reader(text.splitlines()) if any(row)]


def total(rows, position):
    return sum(float(row[position].replace(",", "") or 0) for row in rows)


def load(path, root, scratch):
    name = path.relative_to(root).as_posix()
    files = (open_feed(member, scratch) for member in members(path, name, scratch))
    chunks = [chunk for file in files for chunk in file.chunks()]
    return pa.concat_tables(chunks, promote_options="default")


def sums(table, *columns):
    return [pc.sum(table[column]).as_py() for column in columns]


def test_disclosure(real_data, tmp_path):
    paths = sorted(real_data.glob("disclosure/*/*"))
    assert {path.parent.name for path in paths} == set(AREAS)
    for path in paths:
        count, expected = 0, Counter()
        for name, rows in raw_files(path):
            data = [row for row in rows[-48:] if row[4] != "0"]
            count += len(data)
            expected["renewable"] += total(data, 6) / 500
            expected["demand"] += total(data, 4) / 500 if re.search("jiseki|keikaku", name) else 0
        table, found = load(path, real_data, tmp_path), Counter(demand=0)
        for column in table.column_names[2:]:
            found[column.split("_")[0]] += sums(table, column)[0]
        assert (len(table), set(table["area"].to_pylist())) == (count, {path.parent.name})
        assert dict(found) == pytest.approx(dict(expected))


def test_denki_yoho(real_data, tmp_path):
    paths = sorted(real_data.glob("denki_yoho/*/*"))
    assert len(paths) == 13
    for path in paths:
        data = [row for _, rows in raw_files(path) for row in rows[-288:] if row[2]]
        table = load(path, real_data, tmp_path)
        assert len(table) == len(data)
        assert table["area"][0].as_py() == re.match("[a-z]+", path.name.lower())[0]
        assert sums(table, "demand_mw", "solar_mw") == [10 * total(data, 2), 10 * total(data, 3)]
        if "Tohoku" in path.name:
            assert sums(table, "wind_mw") == [10 * total(data, 4)]
        else:
            assert "wind_mw" not in table.column_names


def test_eria_jukyu_and_kyushu_lines_up(real_data, tmp_path):
    year = np.arange(np.datetime64("2024-04-01T00:00"), np.datetime64("2025-04-01"), 30)
    columns = ("demand_actual_mw", "thermal_mw", "renewable_actual_mw", "renewable_curtailed_mw")
    tables = {}
    for area in AREAS:
        path, expected = real_data / f"eria_jukyu/{area}_fy2024.zip", np.zeros(4)
        for _, (_, header, *rows) in raw_files(path):
            solar = 11 if len(header) == 20 else 13
            parts = ([2], [4, 5, 6, 7], [solar, solar + 2], [solar + 1, solar + 3])
            expected += [sum(total(rows, position) for position in part) for part in parts]
        table = tables[area] = load(path, real_data, tmp_path)
        assert np.array_equal(table["slot_start"].to_numpy(), year)
        assert sums(table, *columns) == pytest.approx(expected, rel=1e-12)

    def solar_noon(area):
        output = sum(tables[area][name].to_numpy() for name in columns[2:]).reshape(-1, 48).mean(0)
        return np.average(np.arange(48) * 30 + 15, weights=output - output.min())

    # Kyushu lies 2.5° west of Chugoku, which is 10 minutes of sun; a slot's shift would be 30.
    assert 0 < solar_noon("kyushu") - solar_noon("chugoku") < 20


def test_the_exchanges_files(real_data, tmp_path):
    paths = sorted(real_data.glob("eprx/*"))
    assert len(paths) == 4
    for path in paths:
        ((_, rows),), table = raw_files(path), load(path, real_data, tmp_path)
        if "prompt" in path.name:
            tendered = [row for row in rows[3:-1] if row[1].startswith("募集量")]
            assert len(table) == 9 * len(tendered)
            assert sums(table, "tendered_mw") == [pytest.approx(total(tendered, 11))]
        else:
            numbers = [int(cell) for row in rows for cell in row if cell.isdigit()]
            assert (len(table), *sums(table, "requirement_mw")) == (len(numbers), sum(numbers))


def test_elia(real_data, tmp_path):
    (path,) = real_data.glob("elia/*.csv")
    ((_, (header, *rows)),), table = raw_files(path), load(path, real_data, tmp_path)
    assert (len(table), table["slot_start"][0].as_py()) == (len(rows), datetime(2022, 1, 1))
    assert sums(table, *header[2:]) == pytest.approx([total(rows, n) for n in range(2, 8)])
