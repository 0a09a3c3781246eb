"""The command line's language and encoding, without a pipeline."""

import os
import shlex
import subprocess
import unicodedata

import pytest

from deltakw.support import terminal
from deltakw.support.messages import Wording
from orchestration.cli import COMMANDS
from orchestration.cli.output import print_table
from tests.desk.english import english_in
from tests.pipeline import COMMAND, Deltakw


def test_english_is_told_from_names_and_commands():
    assert english_in("警告: the file is empty") == ["the file is empty"]
    assert english_in("再実行: deltakw run --week next\nplan, measured, forecast") == []


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_japanese_and_fits_the_screen(command, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = Deltakw(tmp_path)(command, "--help", "--lang", "ja").out
    assert text.startswith("使い方") and english_in(text) == []
    assert max(terminal.width(n) for n in text.splitlines() if "  deltakw " not in n) <= 80


@pytest.mark.parametrize(
    "words",
    [
        "run",
        "rnu",
        "run --week",
        "run --week next --day today",
        "run --week next --adaptive=1",
        "run --week next --a x",
        "run --week next --areas 東亰",
        "run --week next --rules nothing",
        "run --week next --to last",
        "status now",
        "sql --format xml 1",
        "simulate --fiscal-year 2024 --draws many",
        "compare --revisions 1",
        "explain",
        "ingest absent.csv",
        "exclude --area 3 --from 2026/8/1 --to 2026/8/1 --reason x",
    ],
)
def test_wrong_usage_is_told_in_the_settings_language(words, tmp_path):
    deltakw = Deltakw(tmp_path)
    deltakw.configure('language = "ja"')
    told = deltakw(*words.split(), expect=2).err
    assert "エラー" in told and english_in(told) == []
    assert "error" in deltakw(*words.split(), "--lang", "en", expect=2).err


@pytest.mark.parametrize("fault", ["threads = 0", "thread = 2", "threads = "])
def test_so_is_a_fault_in_the_settings_themselves(fault, tmp_path):
    deltakw = Deltakw(tmp_path)
    deltakw.configure(f'language = "ja"\n{fault}')
    told = deltakw("run", "--week", "next", expect=2).err
    assert told.startswith("エラー") and english_in(told) == []


def test_a_table_lines_up_with_full_width_text(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "_wording", Wording("ja"))
    print_table([{"area": "hokkaido", "primary": 1.5}, {"area": "tokyo", "primary": 1000.5}])
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].split() == ["エリア", "一次"] and lines[2].startswith("北海道")
    assert {sum(1 + (unicodedata.east_asian_width(c) == "W") for c in n) for n in lines} == {14}


def test_cp932_gets_text_it_can_show_and_data_stays_utf8(tmp_path):
    path = tmp_path / "Tōkyō≥😀.csv"
    path.write_text("area,unit,capacity_mw\n3,鹿島①,100\n", encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "cp932"}
    done = subprocess.run(
        [*COMMAND, "inspect", path, "--lang", "ja"],
        capture_output=True,
        env=environment,
        check=True,
    )
    assert "鹿島①" in done.stdout.decode("utf-8")
    assert "Tokyo≧" in done.stderr.decode("cp932")


def test_a_closed_pipe_changes_no_outcome(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    for words, status in ((["status"], 0), (["run", "--week", "never"], 2)):
        command = [*COMMAND, *words, "--home", tmp_path]
        assert (
            subprocess.run(command, stdout=writer, stderr=writer, check=False).returncode == status
        )
    os.close(writer)


@pytest.mark.parametrize("word", ["a b", "突出", 'say "x"', "$(id) `id`", "it's!", "a;b", "", "\\"])
def test_a_suggested_command_gives_a_shell_its_words(word):
    line = terminal.command_line("exclude", word)
    assert shlex.split(line) == ["deltakw", "exclude", word]
    echoed = subprocess.check_output(f"printf '%s|' {line}", shell=True, encoding="utf-8")
    assert echoed == f"deltakw|exclude|{word}|"
