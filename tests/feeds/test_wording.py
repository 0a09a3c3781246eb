"""What the readers say is data, and can be shown in Japanese."""

import ast
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from deltakw import feeds
from deltakw.support.messages import Wording, message_rows
from tests.feeds.samples import telemetry, text


def in_japanese(said):
    """After the way through a worker and the warehouse, which keeps English text and its data."""
    stored = {row["text"]: row["data"] for row in message_rows(pickle.loads(pickle.dumps(said)))}
    return Wording("ja", stored).say(said[:])


def test_a_refusal_is_worded_whole(refusal):
    said = refusal("area,timestamp,demand_mw\ntokyo,2024-04-31,1\n")
    assert said.endswith("'2024-04-31' is not a day of the calendar")
    assert "2 行目" in in_japanese(said) and "存在しない日付です" in in_japanese(said)


def test_a_refusal_may_quote_a_long_header(refusal):
    assert "no column" in refusal("発電所コード,発電所名," + ",".join(["\x01" * 40] * 22) + "\n")


def test_a_note_is_worded_whole(read):
    (note,) = read("area,timestamp,residual_demand_mw,memo\ntokyo,2024-04-01,1,x\n").file.notes
    assert (note, in_japanese(note)) == ("columns ignored: 'memo'", "読み込まなかった列: 'memo'")


@pytest.mark.parametrize("call", ["RefusedFile", "Unreadable", "refuse", "note"])
def test_no_reader_says_plain_text(call):
    plain = [
        f"{path.name}:{node.lineno}"
        for path in Path(feeds.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == call
        for word in [*node.args, *(each.value for each in node.keywords)]
        if isinstance(word, ast.Constant | ast.JoinedStr) and " " in ast.unparse(word)
    ]
    assert plain == []


def test_a_clean_file_is_read_without_a_catalogue(tmp_path):
    (tmp_path / "a.csv").write_text(text(telemetry()), "utf-8")
    script = (
        "import sys; from pathlib import Path; from deltakw.feeds.reader import *; here = Path();"
        "[list(open_feed(m, here).chunks()) for m in members(here / 'a.csv', 'a.csv', here)];"
        "sys.exit('fluent.runtime' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0
