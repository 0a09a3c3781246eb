"""Damaged files are read or refused: no other exception, and no key twice."""

import gzip
import io
import os
import random
import re

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from deltakw.feeds import delimited
from deltakw.support.errors import RefusedFile
from tests.feeds.samples import NAME, SAMPLES, telemetry, text, workbook, zipped

ROUNDS = int(os.environ.get("DELTAKW_FUZZ_ROUNDS", "60"))
ODD_CELLS = [
    *("", " ", '"', '""', "\r", "\n", ",", ";", "\t", "-", "nan", "inf", "1e999", "9" * 40, "-1"),
    *("0", "49", "²", "٣", "24:00", "9999-12-31 24:00", "0001-01-01", "0000-01-01", "2958465.99"),
    *("DATE", "TIME", "area", "kW", "kWh", "修正後", "E", "H", "※", "{}", "%", "(", "0～0%", "5分"),
    *("1e9999", "0:00～0:30", "1 UPDATE", "ファイル更新日", "9999-12-31"),
]


def mutate_text(content, dice):
    parts = re.split(r"([,\n])", content)
    for _ in range(dice.choice([1, 1, 2, 5])):
        place = dice.randrange(min(len(parts), dice.choice([40, 10**6])))
        match dice.randrange(5):
            case 0:
                del parts[place : place + dice.randrange(1, 30)]
            case 1:
                parts[place] = dice.choice(parts)
            case 2:
                parts[place:place] = parts[dice.randrange(len(parts)) :][:30]
            case _:
                parts[place] = dice.choice(ODD_CELLS)
        parts = parts or [""]
    data = "".join(parts).encode()
    return mutate_bytes(data, dice) if data and dice.random() < 0.25 else data


def mutate_bytes(content, dice):
    data = bytearray(content)
    if dice.random() < 0.3:
        return bytes(data[: dice.randrange(len(data))])
    for _ in range(dice.choice([1, 2, 8])):
        data[dice.randrange(len(data))] = dice.randrange(256)
    return bytes(data)


def check(results):
    assert results
    for result in results:
        if isinstance(result, RefusedFile):
            assert str(result).startswith(NAME)
            continue
        keys = [tuple(row[key] for key in result.file.feed.key) for row in result.rows]
        assert len(set(keys)) == len(keys)


@pytest.mark.parametrize("kind", [kind for kind in SAMPLES if kind != "long_telemetry"])
def test_damaged_text(read_all, kind):
    dice = random.Random(kind)
    for _ in range(ROUNDS):
        check(read_all(mutate_text(text(SAMPLES[kind]), dice), NAME))


@pytest.mark.parametrize("kind", ["telemetry", "slots", "units"])
def test_the_fast_path_agrees_with_the_slow_one(read_all, monkeypatch, kind):
    dice = random.Random(f"paths {kind}")
    for _ in range(2 * ROUNDS):
        content, outcomes = mutate_text(text(SAMPLES[kind]), dice), []
        for threshold in (0, 10**9):
            monkeypatch.setattr(delimited, "_ARROW_FROM_BYTES", threshold)
            (result,) = read_all(content, NAME)
            outcomes.append("refused" if isinstance(result, RefusedFile) else repr(result.rows))
        assert outcomes[0] == outcomes[1], content


def parquet():
    header, *rows = telemetry()
    pq.write_table(pa.table(list(map(list, zip(*rows, strict=True))), header), out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        parquet,
        lambda: gzip.compress(text(telemetry()).encode(), mtime=0),
        lambda: zipped({"a.csv": text(telemetry()), "b.zip": zipped({"c.csv": "x"})}),
        lambda: workbook(Sheet1=telemetry()),
    ],
    ids=["parquet", "gzip", "zip", "xlsx"],
)
def test_damaged_containers(read_all, make):
    dice, content = random.Random(7), make()
    for _ in range(ROUNDS):
        check(read_all(mutate_bytes(content, dice), NAME))
