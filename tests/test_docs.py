"""The docs agree with the product."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from deltakw.rules import load_rules
from orchestration.cli import COMMANDS, build_parser

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in (*sorted(ROOT.glob("README*.md")), *sorted(ROOT.glob("docs/*.md")))
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[ROOT / "docs" / page], re.DOTALL)


def test_the_generated_parts_are_current():
    generated = runpy.run_path(ROOT / "docs/generate.py")["generated"]
    assert [path.name for path, text in PAGES.items() if generated(text) != text] == [], (
        "run make docs"
    )


def test_links_lead_to_pages_and_headings_that_exist():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            page = (path.parent / target).resolve() if target else path
            assert page.exists(), (path.name, target)
            headings = re.findall(r"^#+ (.*)", PAGES.get(page, ""), re.MULTILINE)
            slugs = {re.sub(r"[^\w\- ]", "", each).lower().replace(" ", "-") for each in headings}
            assert not anchor or anchor in slugs, (path.name, target, anchor)


def test_the_readmes_list_every_page():
    english, japanese = PAGES[ROOT / "README.md"], PAGES[ROOT / "README.ja.md"]
    for path in ROOT.glob("docs/*.md"):
        translated = path.with_suffix(".ja.md").exists()
        assert f"docs/{path.name}" in english or path.name.endswith(".ja.md")
        assert f"docs/{path.name}" in japanese or translated


def test_the_commands_in_the_docs_parse():
    lines = [
        line
        for text in PAGES.values()
        for line in re.findall(r"^deltakw ([a-z]+ .*)", text, re.MULTILINE)
    ]
    literal = [
        line
        for line in lines
        if line.split()[0] in COMMANDS and not re.search(r"\[|\b[A-Z]+\b", line)
    ]
    assert len(literal) > 15
    for words in (shlex.split(line, comments=True) for line in literal):
        build_parser(words[0]).parse_args(words)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command, capsys):
    with pytest.raises(SystemExit):
        build_parser(command).parse_args([command, "--help"])
    assert "--home" in capsys.readouterr().out


@pytest.mark.parametrize("query", blocks("warehouse.md", "sql"), ids=lambda query: query[:30])
def test_each_query_answers_on_the_demo(demo, query):
    assert demo.sql(query)


def test_the_python_example_runs(demo):
    names = {}
    exec(blocks("warehouse.md", "python")[0].replace('"deltakw-home"', repr(str(demo.home))), names)
    assert (len(names["frame"]), names["why"]["figure"]["block"]) == (3360, 5)


def test_the_example_overlay_loads(tmp_path):
    (tmp_path / "example.toml").write_text(blocks("rules.md", "toml")[0], encoding="utf-8")
    assert load_rules(tmp_path / "example.toml").name == "two-sigma"


def test_the_commands_that_the_demo_suggests_parse(demo):
    suggested = re.findall(r"(?m)^  deltakw (.*)", demo.printed.split("Things to try next")[1])
    assert len(suggested) > 3
    for words in map(shlex.split, suggested):
        build_parser(words[0]).parse_args(words)
