"""The feeds of today's rules as files: what is refused, corrected, withdrawn and made stale."""

from datetime import date, datetime

import pytest

from deltakw.store.home import Home
from deltakw.store.originals import deliveries
from deltakw.store.readings import Readings
from deltakw.store.staleness import settlement_bases
from deltakw.store.store import Store

AWARDS = "resource,product,start,end,awarded_kw,price_yen_per_kw,withdrawn_kw\n"
AWARD = "A,primary,2026-09-10 10:00,2026-09-10 10:30,1000,5,{}\n"
MONTH = datetime(2026, 9, 1), datetime(2026, 10, 1)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with Store.open(Home(tmp_path_factory.mktemp("readings"))) as store:
        yield store


def ingest(store, name, text):
    path = store.home.path / name
    path.write_text(text, encoding="utf-8")
    return store.ingest(list(deliveries([path], None, None)))[1]


def meter(*rows):
    return "resource,timestamp,power_kw\n" + "".join(
        f"{r},2026-09-10 10:00:0{s},{kw}\n" for r, s, kw in rows
    )


def test_readings_are_corrected_and_withdrawn_and_only_a_change_of_value_shows(store):
    def state():
        kw = Readings(store.db, store.home.path).between("meter", "A", *MONTH).values.tolist()
        ids, _ = settlement_bases(store.db, store.home, date(2026, 9, 1), "AB")
        return kw, ids["A"], ids["B"]

    ingest(store, "resources.csv", "resource,area,kind\nA,tokyo,storage\nB,tokyo,storage\n")
    ingest(store, "awards.csv", AWARDS + AWARD.format(""))
    ingest(store, "first.csv", meter(("B", 0, 9), ("A", 1, 2), ("A", 0, 1), ("A", 2, 3)))
    first = state()
    assert first[0] == [1, 2, 3]
    ingest(store, "again.csv", meter(("A", 1, 2), ("A", 2, "")))
    assert state() == first
    ingest(store, "corrected.csv", meter(("A", 1, 7)))
    kw, a, b = state()
    assert kw == [1, 7, 3] and a != first[1] and b == first[2]
    store.withdraw(["corrected.csv"])
    assert state() == first
    ingest(store, "hz.csv", "area,timestamp,frequency_hz\ntokyo,2026-09-10 10:00:00,50.01\n")
    _, a, b = state()
    assert a != first[1] and b == first[2]
    ingest(store, "lfc.csv", "resource,timestamp,lfc_kw\nB,2026-07-10 10:00:00,100\n")
    assert state()[2] != b


@pytest.mark.parametrize(
    "text, words",
    [
        (AWARDS + AWARD.format(1001), "line 2, column withdrawn_kw: 1001 is more than awarded_kw"),
        ("resource,area,kind,sample_s\nA,tokyo,storage,7\n", "7 is not a divisor of 60"),
        ("resource,inspected_slot\nA,2026-09-10 10:10\n", "30-minute slot"),
    ],
)
def test_refusals(store, text, words):
    assert words in ingest(store, "bad.csv", text).refused[0]["reason"]


@pytest.mark.parametrize(
    "text, feed",
    [
        (
            "area,timestamp,residual_demand_mw,frequency_hz\ntokyo,2026-09-10 10:00,30000,50\n",
            "telemetry",
        ),
        ("resource,timestamp,power_kw,lfc_kw\nC,2026-09-10 10:00,1,2\n", "meter"),
        ("resource,inspected_slot\nC,2026-09-10 10:00\n", "inspections"),
        (
            "resource,product,start,substitute,moved_kw\nC,一次,2026-09-10 10:00,D,5\n",
            "substitutions",
        ),
    ],
)
def test_a_file_goes_to_its_own_feed(store, text, feed):
    assert ingest(store, "file.csv", text).loaded[0]["feed"] == feed
