import pytest

from orchestration.cli import main
from tests.feeds.samples import denki_yoho, telemetry, text, units, zipped


@pytest.fixture
def inspect(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        return main(["inspect", *words]), *capsys.readouterr()

    return run


def test_prints_the_feeds_columns_with_residual_demand_and_stores_nothing(inspect, tmp_path):
    (tmp_path / "day.csv").write_text(text(denki_yoho()), "cp932")
    status, out, err = inspect("day.csv", "--area", "東京")
    assert status == 0
    assert out.splitlines()[:3] == [
        "area,timestamp,residual_demand_mw,demand_mw,solar_mw",
        "tokyo,2024-04-13 00:00:00,10000,10000,0",
        "tokyo,2024-04-13 00:05:00,10000,10010,10",
    ]
    assert "telemetry, 8 rows, layout denki_yoho, area tokyo, updated 2024-04-13 00:42" in err
    assert [path.name for path in tmp_path.iterdir()] == ["day.csv"]


@pytest.mark.parametrize("rows", [telemetry(), units()])
def test_its_output_reads_back_the_same(inspect, tmp_path, rows):
    (tmp_path / "a.csv").write_text(text(rows), "utf-8")
    out = inspect("a.csv")[1]
    (tmp_path / "b.csv").write_text(out, "utf-8")
    assert len(out.splitlines()) == len(rows)
    assert inspect("b.csv")[1] == out


def test_a_folder_gives_one_table_per_feed_and_nothing_of_a_refused_file(inspect, tmp_path):
    in_kw = "area,timestamp,demand_mw\nokinawa,2024-04-13,900000\n"
    (tmp_path / "a.zip").write_bytes(zipped({"1.csv": text(telemetry(2)), "2.csv": in_kw}))
    (tmp_path / "b.csv").write_text(text(telemetry(1)), "utf-8")
    (tmp_path / "c.csv").write_text(text(units()), "utf-8")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    status, out, err = inspect(".")
    assert status == 1
    assert [len(table.splitlines()) for table in out.split("\n\n")] == [4, 3]
    assert "okinawa" not in out
    assert err.count("error:") == 1
    assert "a.zip/2.csv, column demand_mw" in err


def test_the_current_folder_may_name_the_area(inspect, tmp_path, monkeypatch):
    (tmp_path / "chubu").mkdir()
    monkeypatch.chdir(tmp_path / "chubu")
    (tmp_path / "chubu" / "day.csv").write_text(text(denki_yoho()), "utf-8")
    assert "area chubu" in inspect("day.csv")[2]


@pytest.mark.parametrize("words", [["absent.csv"], [".", "--area", "edo"], [".", "--feed", "x"]])
def test_wrong_usage(inspect, words):
    assert inspect(*words)[:2] == (2, "")
