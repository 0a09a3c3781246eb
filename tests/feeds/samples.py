"""Small files in every layout. All numbers and plant names are made up."""

import csv
import io
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl

from deltakw.grid.periods import block_label

DAY = date(2024, 4, 13)
START = datetime(2024, 4, 13)


def plain_cell(value):
    return "" if value is None else str(value)


def text(rows, cell=plain_cell, delimiter=",", **options):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, **{"lineterminator": "\n", **options})
    writer.writerows([cell(value) for value in row] for row in rows)
    return out.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def clock(minutes):
    return time(minutes // 60, minutes % 60) if minutes < 1440 else "24:00"


def telemetry(count=12):
    return [["area", "timestamp", "demand_mw", "solar_mw", "wind_mw"]] + [
        ["tokyo", START + timedelta(seconds=10 * n), 30000.5 + n, None if n == 3 else 1200, -n]
        for n in range(count)
    ]


def slots():
    return [["エリア", "日付", "コマ", "需要実績(MW)", "需要計画(万kW)"]] + [
        ["九州", DAY, n, 9000 + n, None if n == 2 else 910.5] for n in range(1, 7)
    ]


def units():
    return [
        ["area", "unit", "capacity_mw", "available_from", "available_to"],
        ["tokyo", "甲 1号", 1000, date(2024, 4, 1), DAY],
        ["kansai", "乙, 3号", 1180.5, None, None],
    ]


def system_capacity():
    return [["area", "fiscal_year", "system_capacity_mw"], [3, "2024", 54000], [9, "2024", 15000]]


def exclusions():
    end = START + timedelta(hours=5)
    return [["area", "start", "end", "reason"], ["中部", START, end, "計器故障"]]


def disclosure(stamp=datetime(2024, 4, 14, 0, 10), finished=48):
    quantities = ["エリア総需要量", "エリア総発電量", "エリア風力・太陽光発電量"]
    top = [
        ["ファイル更新日", "ファイル更新時間", "対象年月日"],
        [stamp.date(), stamp.time(), DAY],
        ["日付", "時間コマ", "時間帯_自", "時間帯_至", *quantities],
    ]
    return top + [
        [DAY, n, clock(30 * n - 30), clock(30 * n)]
        + ([3_000_000 + 500 * n, 3_100_000, 5000 * n] if n <= finished else [0, 0, 0])
        for n in range(1, 49)
    ]


def denki_yoho(columns=("太陽光発電実績(５分間隔値)(万kW)",), future=None):
    rest = [future] * (len(columns) + 1)
    return [
        ["2024/4/13 0:42 UPDATE"],
        ["ピーク時供給力(万kW)", "時間帯", "供給力情報更新日", "供給力情報更新時刻"],
        [1500, "9:00～10:00", "4/13", "0:20"],
        [],
        ["DATE", "TIME", "当日実績(万kW)", "予測値(万kW)", "使用率(%)"],
        *([DAY, time(hour), 0, 1111, 80] for hour in range(24)),
        [],
        ["最大使用率(%)", "時間帯"],
        [90, "9:00～10:00"],
        [],
        ["DATE", "TIME", "当日実績(５分間隔値)(万kW)", *columns],
        *([DAY, clock(5 * n), 1000 + n, *range(n, n + len(columns))] for n in range(8)),
        *([DAY, clock(5 * n), *rest] for n in range(8, 12)),
    ]


def eria_jukyu(ends=False, extra=False, count=48):
    values = {
        "エリア需要": 7124,
        "原子力": 900,
        "火力(LNG)": 1000,
        "火力(石炭)": 2000,
        "火力(石油)": 30,
        "火力(その他)": 4,
        **({"火力出力制御量": 77} if extra else {}),
        "水力": 500,
        "バイオマス": 60,
        **({"バイオマス出力制御量": 88} if extra else {}),
        "太陽光発電実績": -2,
        "太陽光出力制御量": 300,
        "風力発電実績": 50,
        "風力出力制御量": 6,
        "連系線": -1900,
        "合計": 7124,
    }
    demand, *others = values.values()
    return [["単位[MW平均]", None, None, "供給力"], ["DATE", "TIME", *values]] + [
        [DAY, clock(30 * (n + ends)), demand + n, *others] for n in range(count)
    ]


PLANT = ["エリア", "発電事業者", "発電所コード", "発電所名", "発電形式", "ユニット名", "認可出力"]
FIRST = ["東京", "甲電力", "03101", "甲発電所", "火力（ガス）", "1号機", 1_000_000]
SECOND = ["東京", "乙電力", "3A102", "甲発電所", "原子力", "1号機", 1_356_000]
OPEN_FROM, OPEN_TO = date(1900, 1, 1), date(9999, 12, 31)
UPDATED = datetime(2024, 4, 2, 15, 54)


def hjks_units():
    return [
        [*PLANT, "認可出力（変更後）", "適用開始日", "稼働開始日", "稼働終了日", "最終更新日時"],
        [*FIRST, 1_070_000, DAY, OPEN_FROM, OPEN_TO, UPDATED],
        [*SECOND, None, None, date(1997, 7, 2), date(2030, 3, 31), datetime(2023, 1, 5, 9)],
    ]


def outage(unit=FIRST, kind="計画停止", lost=None, start=START, back=None, updated=UPDATED):
    return [*unit, kind, "点検", lost, start, "あり", back, "作業", updated]


def hjks_outages(*rows):
    columns = ["停止区分", "種別", "低下量", "停止日時", "復旧見通し", "復旧予定日", "停止原因"]
    usual = [outage(back=date(2024, 4, 19)), outage(SECOND, "出力低下", 300_000, back=OPEN_TO)]
    return [[*PLANT, *columns, "最終更新日時"], *(rows or usual)]


def eprx_requirements():
    rows = []
    for title, base in (("Compound", 1000), ("2-1", 2000)):
        rows += [
            [f"{title}_Requirement_[MW]"],
            ["2026/4_", "北海道", "東京", "2026/5_", "北海道", "東京"],
        ]
        for n in range(48):
            end = (n + 1) % 48
            label = f"{n // 2:02}:{n % 2 * 30:02}～{end // 2:02}:{end % 2 * 30:02}"
            rows.append([label, base + n, base + 100 + n, label, base + 200 + n, None])
        rows.append([])
    return rows


def eprx_tertiary2():
    blocks = [f"{hour}～{hour + 3}時" for hour in range(0, 24, 3)]
    rows = [["3-2_(3σ-1σ)3σRequirementTable_[MW]"]]
    for area in ("東北", "九州"):
        rows.append([f"{area} 2026/12", *blocks, f"{area} 2027/1", *blocks])
        for band in range(10):
            label, first = f"{10 * band}～{10 * band + 10}%", 10 * band
            rows.append(
                [label, *range(first, first + 8), label, *range(first + 1000, first + 1008)]
            )
    return rows


def eprx_results(blocks=8):
    metrics = {
        "募集量（TSO別）[MW]": 1100,
        "落札量合計（電源属地別）[MW]": 7,
        "平均落札価格（電源属地別）[円/kW・30分]": 9.99,
        "平均落札価格（TSO別）[円/kW・30分]": 3.25,
        "落札量合計（TSO別）[MW]": 80.5,
    }
    return [
        ["H", "電力需給調整力取引所取引結果", "対象年月", "商品区分", "ブロック数"],
        ["P", "速報値", "202404", "二次調整力1", blocks],
        ["TT", "取引情報", "北海道", "東北", "合計"],
        *(
            [f"20240413B{block:02}", name, value, value + block, 9]
            for block in (1, 2)
            for name, value in metrics.items()
        ),
        ["E"],
    ]


def eprx_by_block(title, value, minutes=30):
    labels = [block_label(n + 1, minutes).replace("-", "～") for n in range(1440 // minutes)]
    return [[title], ["2026/4_", "北海道", "東京", "2026/5_", "北海道", "東京"]] + [
        [label, value, 0, label, value / 2, None] for label in labels
    ]


def eprx_final(day="20240413", awarded=70, product="二次調整力1"):
    sections = {
        "システム約定結果": (1100, 60, 2),
        "追加調達結果": ("-", 25, 4),
        "合計（確報値）": (1100, awarded, 3 if awarded else 0),
    }
    metrics = (
        "募集量（TSO別）[MW]",
        "落札量合計（TSO別）[MW]",
        "平均落札価格（TSO別）[円/kW・30分]",
    )
    return [
        ["H", "電力需給調整力取引所取引結果", "対象年月", "商品区分", "ブロック数"],
        ["P", "確報値", day[:6], product, 8],
        ["TT", "調達区分", "取引情報", "北海道", "合計"],
        *(
            [f"{day}B01", section, name if n == 0 else name.replace("落札", "約定"), value, value]
            for n, (section, values) in enumerate(sections.items())
            for name, value in zip(metrics, values, strict=True)
        ),
        ["E"],
    ]


def eprx_daily():
    return [
        ["H", "需給調整市場取引結果", "対象年月日", "取引年月日", "商品区分", "ブロック数"],
        ["P", "速報値", "20210402", "20210401", "三次調整力2", 8],
        ["TT", "取引情報", "北海道", "東北", "合計"],
        ["B03", "募集量（TSO別）[MW]", 40, 0, 40],
        ["B03", "落札量合計（TSO別）[MW]", 30, 0, 30],
        ["B03", "落札量合計（電源属地別）[MW]", 0, 30, 30],
        ["B03", "平均落札価格（電源属地別）[円/kW]", 0, 1.5],
        ["RT", "応札・落札結果", "北海道", "東北", "合計"],
        ["B03", "落札件数（電源属地別）[件]", 0, 2, 2],
        ["B03", "落札量合計（電源属地別）[MW]", 0, 30, 30],
        ["E"],
    ]


def eprx_by_kind():
    return [
        *eprx_results()[:2],
        ["TT", "取引情報", "火力発電", "水力・揚水発電", "蓄電池", "VPP", "合計"],
        ["20240413B01", "落札量合計[MW]", 60, 15, 25, 0, 100],
        ["20240413B01", "平均落札価格[円/kW・30分]", 2, 3, 9.5, 0, 4],
        ["E"],
    ]


def occto():
    header = ["対象年月日", "時刻", "ブロックNo", "エリア名", "広域予備率(%)", "エリア需要(MW)"]
    return [["2024/04/11 17:45 UPDATE"], header] + [
        [DAY, end, 1, area, margin, 3000]
        for end, margin in ((clock(1410), 12.5), ("24:00", -1.25))
        for area in ("東京", "九州")
    ]


def hourly_supply():
    return [
        ["単位[万kWh]"],
        ["DATE", "TIME", "東京エリア需要", "供給力"],
        [None, None, None, "原子力", "火力", "太陽光発電実績", "風力発電実績", "連系線"],
        *([DAY, clock(60 * n), 2500 + n, 0, 2000, 30, 4, 466] for n in range(4)),
    ]


NAME = "kyushu/jisseki.csv"
SAMPLES = {
    make.__name__: make()
    for make in (
        *(telemetry, slots, units, system_capacity, exclusions),
        *(disclosure, denki_yoho, eria_jukyu, hjks_units, hjks_outages),
        *(eprx_requirements, eprx_tertiary2, eprx_results),
        *(eprx_final, eprx_daily, eprx_by_kind, occto, hourly_supply),
    )
} | {"eria_jukyu_by_end": eria_jukyu(ends=True), "long_telemetry": telemetry(2100)}
