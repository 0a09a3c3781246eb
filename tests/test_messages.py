"""Messages are data, and both catalogues word every one."""

import ast
import pickle
import re
from datetime import date
from pathlib import Path

import pytest
from fluent.syntax import ast as fluent
from fluent.syntax import parse, visitor

from deltakw.support.messages import CATALOGUES, LANGUAGES, Message, Wording, joined, message_rows

ROOT = Path(__file__).parents[1]
SOURCES = [
    path for name in ("deltakw", "assets", "orchestration") for path in (ROOT / name).rglob("*.py")
]


class _Variables(visitor.Visitor):
    def __init__(self, entry):
        self.names = set()
        self.visit(entry)

    def visit_VariableReference(self, node):
        self.names.add(node.id.name)


def catalogue(language):
    """Each key's variables."""
    keys = {}
    for path in (CATALOGUES / language).glob("*.ftl"):
        for entry in parse(path.read_text(encoding="utf-8")).body:
            assert not isinstance(entry, fluent.Junk), (path, entry.content)
            if isinstance(entry, fluent.Message):
                assert entry.id.name.startswith(f"{path.stem}-") and entry.id.name not in keys
                keys[entry.id.name] = _Variables(entry).names
    return keys


KEYS = {language: catalogue(language) for language in LANGUAGES}
_FILES = "|".join(path.stem for path in (CATALOGUES / "en").glob("*.ftl"))


def calls():
    """Each call whose first argument is a key, with the names of the values it gives."""
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            first = node.args[0] if isinstance(node, ast.Call) and node.args else None
            if isinstance(first, ast.Constant) and isinstance(first.value, str):
                is_key = re.fullmatch(rf"({_FILES})-[\w-]+", first.value)
                if is_key or (ast.unparse(node.func) == "Message" and "-" in first.value):
                    yield f"{path}:{node.lineno}", first.value, {each.arg for each in node.keywords}


def test_both_languages_have_the_same_keys():
    assert KEYS["en"].keys() ^ KEYS["ja"].keys() == set()


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_message_in_the_source_has_its_key_and_its_values(language):
    found, keys = list(calls()), KEYS[language]
    assert found
    assert [call for call in found if call[1] not in keys] == []
    assert [c for c in found if None not in c[2] and not keys[c[1]] <= c[2]] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_entry_can_be_worded(language):
    for key, names in KEYS[language].items():
        assert Wording(language)(key, **dict.fromkeys(names, 2))


def test_a_message_is_english_text_that_keeps_its_data_through_storage():
    stale = Message("store-stale", inputs=["telemetry", "my {feed}", date(2026, 1, 2)])
    assert "(telemetry, my {feed}, 2026-01-02)" in stale
    assert pickle.loads(pickle.dumps(stale)).values == stale.values
    stored = {row["text"]: row["data"] for row in message_rows([{"note": joined([stale, None])}])}
    assert Wording("ja", stored).say(f"an old note; {stale}") == (
        "an old note; 算定後に入力 (テレメータ値、my {feed}、2026-01-02) が変わりました。"
        "再実行してください"
    )
