"""Seeded, synthetic public files in the operators' layouts: CP932, with each one's habits."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from deltakw.grid.periods import days_between, month_start
from deltakw.grid.reference import AREAS

_STEPS = 288
_PADDED = ("chubu", "chugoku", "shikoku", "okinawa")
_PEAKS = (
    "ピーク時供給力(万kW),時間帯,供給力情報更新日,供給力情報更新時刻,ピーク時予備率(%),ピーク時使用率(%)",
    "予想最大電力(万kW),時間帯,予想最大電力情報更新日,予想最大電力情報更新時刻",
    "使用率ピーク時供給力(万kW),時間帯,供給力情報更新日,供給力情報更新時刻,"
    "使用率ピーク時予備率(%),使用率ピーク時使用率(%)",
    "使用率ピーク時予想電力(万kW),時間帯,予想電力情報更新日,予想電力情報更新時刻",
)
_SOURCES = (
    "DATE,TIME,エリア需要,原子力,火力(LNG),火力(石炭),火力(石油),火力(その他),水力,地熱,バイオマス,"
    "太陽光発電実績,太陽光出力制御量,風力発電実績,風力出力制御量,揚水,蓄電池,連系線,その他,合計"
)


def _day_mw(area: str, day: date) -> np.ndarray:
    """Demand, solar and wind at five minutes, a row each."""
    rng = np.random.default_rng([AREAS[area].number, day.toordinal()])
    turn = 2 * np.pi * np.arange(_STEPS) / _STEPS
    shares = (
        0.6 + 0.15 * np.sin(turn - 2.2) + rng.normal(0, 0.003, _STEPS),
        np.maximum(-np.cos(turn), 0) * (rng.uniform(0.05, 0.3) + rng.normal(0, 0.003, _STEPS)),
        0.02 + rng.normal(0, 0.001, _STEPS),
    )
    return AREAS[area].reference_capacity_mw * np.array(shares)


def _dated(area: str, day: date) -> str:
    return f"{day:%Y/%m/%d}" if area in _PADDED else f"{day.year}/{day.month}/{day.day}"


def _denki_yoho(area: str, day: date) -> Iterator[str]:
    dated, man_kw = _dated(area, day), (_day_mw(area, day) / 10).round(int(area == "okinawa"))
    peak = f"{man_kw[0].max():g}"
    yield f"{dated} 23:55 UPDATE"
    for heading in _PEAKS:
        cells = [peak, "14:00～15:00", f"{day.month}/{day.day}", "13:20", "15", "86"]
        yield from (heading, ",".join(cells[: heading.count(",") + 1]), "")
    yield "DATE,TIME,当日実績(万kW),予測値(万kW),使用率(%),供給力(万kW)"
    yield from (f"{dated},{n}:00,{mw:g},{mw:g},86,{peak}" for n, mw in enumerate(man_kw[0, ::12]))
    yield from ("", "最大使用率(%),時間帯", "86,14:00～15:00", "")
    for heading in _PEAKS:
        yield from (f"翌日の{heading}", "," * heading.count(","), "")
    series = ("当日実績", "太陽光発電実績", "風力発電実績")[: 2 + (area == "tohoku")]
    yield ",".join(["DATE,TIME", *(f"{name}(５分間隔値)(万kW)" for name in series)])
    for n, values in enumerate(man_kw[: len(series)].T.tolist()):
        yield f"{dated},{n // 12}:{n % 12 * 5:02}," + ",".join(f"{each:g}" for each in values)


def _eria_jukyu(area: str, last: date) -> Iterator[str]:
    """The month of `last` up to that day. Kyushu labels its slots by their ends."""
    yield from ("単位[MW平均],,,供給力", _SOURCES)
    for day in days_between(month_start(last), last):
        dated = f"{day:%Y%m%d}" if area == "kyushu" else _dated(area, day)
        slots = _day_mw(area, day).reshape(3, 48, -1).mean(axis=2).round().astype(int)
        for n, (demand, solar, wind) in enumerate(slots.T.tolist(), start=area == "kyushu"):
            gas = (demand - solar - wind) // 2
            thermal = f"{gas},{demand - solar - wind - gas},0,0"
            supply = f"0,{thermal},0,0,0,{solar},0,{wind},0,0,0,0,0"
            yield f"{dated},{n // 2}:{n % 2 * 30:02},{demand},{supply},{demand}"


def _written(path: Path, lines: Iterator[str]) -> Path:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".part")
        partial.write_bytes("".join(f"{line}\r\n" for line in lines).encode("cp932"))
        partial.rename(path)
    return path


def public_files(folder: Path, first: date, last: date) -> list[Path]:
    """Ten areas' でんき予報 for each day, and エリア需給 for each month as it stood after `last`.

    They are written unless they are there already.
    """
    paths = []
    for area in AREAS:
        code = f"{AREAS[area].number:02}"
        for day in days_between(first, last):
            name = f"synthetic_juyo_{code}_{day:%Y%m%d}.csv"
            paths.append(_written(folder / name, _denki_yoho(area, day)))
            if day == last or (day + timedelta(days=1)).day == 1:
                name = f"synthetic_eria_jukyu_{day:%Y%m}_{code}_to_{day.day}.csv"
                paths.append(_written(folder / name, _eria_jukyu(area, day)))
    return paths
