"""The publishers' real files pass the vetting, each as what its address is said to give."""

import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from deltakw.fetch.addresses import load_addresses
from deltakw.fetch.plan import NotHad, covered
from deltakw.store.downloads.vetting import vet

ADDRESSES = {str(each): each for each in load_addresses()}
TODAY = date(2026, 9, 1)
CASES = """
denki_yoho/live/Kyushu_20221206.csv denki_yoho.kyushu.daily 2022-12-06 telemetry
denki_yoho/live/Tohoku_20221206.csv denki_yoho.tohoku.daily 2022-12-06 telemetry
denki_yoho/live/Tokyo_20221206.csv denki_yoho.tokyo.today 2022-12-06 telemetry
disclosure/chugoku/202504_jyukyu2_chugoku.zip disclosure.chugoku.archive 2025-04-02 plan
disclosure/chubu/keito_yosoku_cepco003.csv disclosure.chubu.forecast 2025-04-16 forecast
disclosure/kansai/20250416_yosoku.csv disclosure.kansai.forecast 2025-04-16 forecast
disclosure/kyushu/21110_TSO9_0_20250407.csv disclosure.kyushu.forecast 2025-04-07 forecast
disclosure/tohoku/area_tso_yosoku_y.csv disclosure.tohoku.ahead 2025-04-17 ahead
disclosure/tokyo/AREA_ONCE_YOSOKU.csv disclosure.tokyo.ahead 2025-04-17 ahead
eria_jukyu/chubu_fy2024.zip eria_jukyu.chubu.archive 2025-03-31 supply
occto/margins_20260722_rebuilt.csv occto.all.margins 2026-07-22 margins
eprx/202405_2-1_prompt.csv eprx.all.provisional_results 2024-05-11 results
eprx/2026_Requirement_2*.csv eprx.all.tables 2026-05-09 tables
eprx_tables/2026_Additional*.csv eprx.all.tables 2026-05-09 tables
eprx_tables/*ReductionFactor*.csv eprx.all.tertiary2_tables 2026-06-09 factors
eprx_tables/*_3σCap*.csv eprx.all.tertiary2_tables 2026-06-09 factors
"""


@pytest.mark.parametrize("case", CASES.strip().splitlines(), ids=lambda case: case.split()[1])
def test_a_real_file_serves_its_day_and_no_other_year(real_data, tmp_path, case):
    pattern, name, written, kind = case.split()
    (file,), day, address = real_data.glob(pattern), date.fromisoformat(written), ADDRESSES[name]

    def vetted(asked):
        (target,) = address.targets([asked])
        if address.link:
            target = replace(target, linked=f"https://a.test/{file.name}")
        return vet(Path(shutil.copyfile(file, tmp_path / "download")), target, TODAY)

    found = vetted(day)
    assert (covered([piece for _, piece in found.good], kind, {day}), found.left_out) == ({day}, [])
    with pytest.raises(NotHad, match="other dates"):
        vetted(day.replace(year=day.year - 2))
