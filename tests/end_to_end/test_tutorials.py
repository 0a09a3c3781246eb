"""The tutorials, followed as written: the Japanese ones are run, and the English must match."""

import html
import re
import shlex
from pathlib import Path

import pytest
from openpyxl import load_workbook

from orchestration.cli import build_parser, main
from tests.desk.english import english_in

DOCS = Path(__file__).parents[2] / "docs"
pytestmark = pytest.mark.parametrize("name", ["tutorial-week", "tutorial-statement"])


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DELTAKW_HOME", "")  # so that it is put back, whatever a run sets
    monkeypatch.delenv("DELTAKW_HOME")


def steps(page):
    """Each block's kind and text, with the CSV file last named in the prose before it."""
    for prose, kind, text in re.findall(r"(?s)(.*?)```(\w+)\n(.*?)```", page):
        yield kind, text, [None, *re.findall(r"`(samples/\S+\.csv)`", prose)][-1]


def commands(text):
    lines = [shlex.split(line) for line in text.splitlines()]
    assert {words[0] for words in lines} == {"deltakw"}
    return [words[1:] for words in lines]


def save(file, text):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text(text, encoding="utf-8")


def for_people(path):
    if path.suffix == ".xlsx":
        cells = [cell for sheet in load_workbook(path) for row in sheet for cell in row]
        notes = [cell.comment.text for cell in cells if cell.comment]
        return "\n".join({*notes, *(cell.value for cell in cells if cell.data_type == "s")})
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".html":
        return text
    charts = re.findall(
        r'"(?:name|text)": ?"([^"]*)"', re.sub(r"(?s)<script>.*?</script>", "", text)
    )
    prose = html.unescape(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", "\n", text))
    return "\n".join([prose, *charts])


def test_the_japanese_tutorial_gives_what_it_shows_and_no_english(name, capsys):
    page, screen = (DOCS / f"{name}.ja.md").read_text(encoding="utf-8"), ""
    for kind, text, file in steps(page):
        if kind == "csv":
            save(file, text)
        elif kind == "sh":
            for words in commands(text):
                status = main(words)
                screen += "".join(capsys.readouterr())
                assert status == 0, screen
        else:
            for line in text.splitlines():
                assert " ".join(line.split()) in re.sub(" +", " ", screen)
    assert "警告" not in screen and english_in(screen) == []

    named = re.findall(r"`(deltakw-home/[^`]*)`", page)
    assert len(named) > 2 and [path for path in named if not Path(path).exists()] == []
    home = Path("deltakw-home")
    made = [home / "deltakw.toml", *home.glob("templates/*"), *home.glob("reports/**/*.*")]
    assert {path.suffix for path in made} == {".toml", ".xlsx", ".html"}
    assert {path: found for path in made if (found := english_in(for_people(path)))} == {}


def test_the_english_tutorial_has_the_same_commands_files_and_figures(name, capsys):
    def meaning(page):
        for kind, text, file in steps((DOCS / page).read_text(encoding="utf-8")):
            if kind == "sh":
                for words in commands(text):
                    yield vars(build_parser(words[0]).parse_args(words)) | {"lang": None}
            elif kind == "csv":
                save(file, text)
                assert main(["inspect", file]) == 0
                yield file, capsys.readouterr().out
            else:
                yield sorted(re.findall(r"\d[\d,]+(?:\.\d+)?", text))

    assert list(meaning(f"{name}.md")) == list(meaning(f"{name}.ja.md"))
