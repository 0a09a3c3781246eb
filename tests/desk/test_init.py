"""`init`, and its templates as the readers see them."""

import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

from deltakw.feeds.reader import members, open_feed
from deltakw.grid.reference import AREAS
from deltakw.report.template import TYPED_FEEDS
from deltakw.store.settings import Settings, load_settings
from tests.desk.english import english_in
from tests.pipeline import Deltakw


def initialised(folder, language):
    deltakw = Deltakw(folder)
    (folder / "deltakw.toml").unlink()
    deltakw("init", "--lang", language)
    return deltakw


@pytest.fixture(scope="module", params=["en", "ja"])
def home(request, tmp_path_factory):
    return initialised(tmp_path_factory.mktemp("init"), request.param).home


def loaded(path, scratch):
    (member,) = members(path, path.name, scratch)
    file = open_feed(member, scratch)
    return file, [row for chunk in file.chunks() for row in chunk.to_pylist()]


def filled(template, path):
    """The template with its own example typed in."""
    book = openpyxl.load_workbook(template)
    example = {row[0]: row[2] for row in book.worksheets[1].iter_rows(6, values_only=True)}
    book.active.append([example[cell.value] for cell in book.active[1]])
    book.save(path)
    return example


def test_a_template_loads_nothing_until_it_is_filled_in(home, tmp_path):
    for feed in TYPED_FEEDS:
        template = home / "templates" / f"{feed.name}.xlsx"
        file, rows = loaded(template, tmp_path)
        assert (file.feed, rows) == (feed, [])
        example = filled(template, tmp_path / "saved.xlsx")
        file, (row,) = loaded(tmp_path / "saved.xlsx", tmp_path)
        assert (file.feed, file.notes) == (feed, [])
        for name, typed in example.items():
            assert row[name] is not None, (feed.name, name)
            if isinstance(typed, int | float):
                assert float(row[name]) == typed
            elif isinstance(typed, datetime):
                assert row[name] == (typed.date() if type(row[name]) is date else typed)


def test_every_entry_of_a_drop_down_is_read(home, tmp_path):
    book = openpyxl.load_workbook(home / "templates/deductions.xlsx")
    lists = [each.formula1 for each in book.active.data_validations.dataValidation]
    areas, products, kinds = (each.strip('"').split(",") for each in lists[:3])
    for number, area in enumerate(areas):
        book.active.append(
            [area, products[number % 6], kinds[number % 2], "2026/4/1", "2026/5/1", 1]
        )
    book.save(tmp_path / "saved.xlsx")
    rows = loaded(tmp_path / "saved.xlsx", tmp_path)[1]
    assert [len({row[name] for row in rows}) for name in ("area", "product", "kind")] == [10, 6, 2]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_template_saved_by_libreoffice_loads(tmp_path):
    home = initialised(tmp_path / "home", "ja").home
    filled(home / "templates/awards.xlsx", tmp_path / "awards.xlsx")
    convert = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    convert += ["--convert-to", "xlsx", "--outdir", tmp_path / "out", tmp_path / "awards.xlsx"]
    subprocess.run([*convert, home / "templates/units.xlsx"], check=True, capture_output=True)
    before, after = (loaded(tmp_path / n, tmp_path)[1] for n in ("awards.xlsx", "out/awards.xlsx"))
    assert before == after != []
    assert loaded(tmp_path / "out/units.xlsx", tmp_path)[1] == []


def test_the_settings_choose_todays_rules_and_show_every_default(home, tmp_path):
    settings = load_settings(home / "deltakw.toml")
    assert settings == replace(
        Settings(), rules="in-force", rules_chosen=True, language=settings.language
    )
    text = (home / "deltakw.toml").read_text(encoding="utf-8")
    (tmp_path / "all.toml").write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", text), encoding="utf-8")
    assert load_settings(tmp_path / "all.toml") == settings
    assert {path.name for path in (home / "inbox").iterdir()} == set(AREAS)
    if settings.language == "ja":
        for path in (home / "templates").iterdir():
            guide = openpyxl.load_workbook(path).worksheets[1]
            text += "\n".join(str(cell) for row in guide.values for cell in row)
        assert english_in(text) == []


def test_nothing_is_overwritten_and_a_home_in_use_keeps_its_rules(tmp_path):
    deltakw = initialised(tmp_path, "en")
    for name in ("deltakw.toml", "templates/units.xlsx"):
        (tmp_path / name).write_text("# mine")
    (tmp_path / "templates/fleet.xlsx").unlink()
    assert "1 made" in deltakw("init").out
    assert (tmp_path / "deltakw.toml").read_text() == "# mine"
    assert (tmp_path / "templates/units.xlsx").read_text() == "# mine"
    (tmp_path / "journal").mkdir()
    assert initialised(tmp_path, "en") and not load_settings(tmp_path / "deltakw.toml").rules_chosen
