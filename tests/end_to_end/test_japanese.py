"""A planner's week in Japanese: a doubtful value, its exclusion, and the everyday commands."""

import html
import re
import shlex
from pathlib import Path

from tests.desk.english import english_in

FAULT = "area,slot_start,demand_plan_mw\nhokkaido,2023-04-12 13:00,1\nhokkaido,2023-04-12 13:30,1\n"
FIGURE = ("--area", "北海道電力NW", "--product", "三次調整力①", "--date", "令和6年4月6日")


def suggested(text, command):
    """The first such command that `text` offers, without its --home."""
    return shlex.split(re.findall(rf"deltakw ({command} .*)", text)[0])[:-2]


def test_the_everyday_commands_speak_no_english(own):
    said = []

    def ja(*words, expect=0):
        ran = own(*words, "--lang", "ja", expect=expect)
        said.append(ran.out + ran.err)
        return ran

    own.put("fault.csv", FAULT)
    own.put("bad.csv", "area,unit,capacity_mw\n東亰,A,100\n")
    ran = ja("run", "--week", "2024年4月6日", "--areas", "北海道、沖縄", expect=1)
    assert "前週からの変化" in ran.out and "月が替わり" in ran.out and "判断が必要なこと" in ran.out
    for text in (ran.out, ran.err):
        assert 'deltakw exclude --area hokkaido --from "2023-04-12 13:00:00" --to' in text
    assert "Without it" in own.value("select max(warning) from marts.procurement")
    said.append((own.home / "refused/bad.csv.reason.txt").read_text(encoding="utf-8"))

    by_time = ja("explain", *FIGURE, "--block", "13時").out
    assert by_time == ja("explain", *FIGURE, "--block", "５").out and "deltakw exclude" in by_time
    as_json = ("explain", *FIGURE, "--block", 5, "--format", "json")
    assert own(*as_json).out == own(*as_json, "--lang", "ja").out
    page = Path(ja("report", "--week", "2024/4/6").out.strip()).read_text(encoding="utf-8")
    said.append(html.unescape(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", "\n", page)))

    excluded = ja(*suggested(by_time, "exclude")).out
    assert own.value("select count(*) from feeds.exclusions") == 1
    assert own.value("select count(*) from marts.stale_results") > 0
    ja("status", "--week", "来週")
    assert "要再算定" in ja("export", "--week", "20240406", "--format", "xlsx").err
    ja(*suggested(excluded, "withdraw"))
    assert own.value("select count(*) from feeds.exclusions") == 0
    ja("inspect", own.home / "refused/bad.csv", expect=1)
    ja("report", "--week", "2020-01-01", expect=1)
    assert english_in("\n".join(said)) == []
