"""The home's `dbt/` folder, made into a dbt project in which each published table is a model."""

import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import yaml

from deltakw.store.home import Home
from deltakw.store.modelling import invoke
from deltakw.store.publishing import PUBLISHED_FEEDS
from deltakw.support.dictionary import described_tables
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

_SETTINGS = """
name: home
profile: deltakw
model-paths: [models, published]
models: {home: {+materialized: table}}
"""
_YAML = (".yml", ".yaml")
_COMMENT = re.compile(r"\{#.*?#\}", re.DOTALL)
_REF = re.compile(r"""\bref\s*\(\s*['"]([^'"]+)['"]\s*\)""")


def published_tables() -> dict[str, str]:
    """The schema of each table that a user's model may `ref()`."""
    marts = {name: "marts" for name, table in described_tables().items() if table.published}
    return {feed.name: "feeds" for feed in PUBLISHED_FEEDS} | marts


def user_files(home: Home) -> list[Path]:
    """The files that dbt reads, relative to the home's `dbt/`. None unless there is a model."""
    root = home.path / "dbt"
    files = sorted(
        path.relative_to(root)
        for folder in ("models", "macros", "tests")
        for path in (root / folder).rglob("*")
        if path.suffix in (".sql", ".md", *_YAML) and path.is_file()
        if not any(part.startswith(".") for part in path.relative_to(root).parts)
    )
    return files if any(map(is_model, files)) else []


def is_model(file: Path) -> bool:
    return file.parts[0] == "models" and file.suffix == ".sql"


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(encoding="utf-8-sig", errors="replace")
    return ""


def outline(home: Home) -> dict[str, dict[str, Any]]:
    """Each model's `refs` and `description`, read without dbt, so that no file can make it fail."""
    files = {file: _text(home.path / "dbt" / file) for file in user_files(home)}
    models: dict[str, dict[str, Any]] = {
        file.stem: {
            "refs": sorted(set(_REF.findall(_COMMENT.sub("", text)))),
            "description": f"dbt/{file.as_posix()}",
        }
        for file, text in files.items()
        if is_model(file)
    }
    for text in (text for file, text in files.items() if file.suffix in _YAML):
        with suppress(yaml.YAMLError, AttributeError, LookupError, TypeError, ValueError):
            for entry in yaml.safe_load(text)["models"]:
                if entry["name"] in models and entry.get("description"):
                    models[entry["name"]]["description"] = str(entry["description"])
    while circle := _cycle({name: model["refs"] for name, model in models.items()}):
        models[circle[1]]["refs"].remove(circle[0])
    return models


def _cycle(parents: dict[str, Iterable[str]]) -> list[str]:
    """Names in a circle, each the parent of the next; empty if there is none."""
    try:
        TopologicalSorter(parents).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


@dataclass
class Project:
    """The generated project. dbt parses all files or none, so broken ones are taken out of it."""

    folder: Path
    files: list[Path]
    failures: dict[str, str] = field(default_factory=dict)
    """Why each model was taken out, by its name; by its path, a file that concerns no model."""

    @staticmethod
    def generate(home: Home) -> "Project":
        project, ours = Project(home.work / "analysis", user_files(home)), published_tables()
        for name in ("models", "macros", "tests", "published"):
            shutil.rmtree(project.folder / name, ignore_errors=True)
            (project.folder / name).mkdir(parents=True)
        (project.folder / "dbt_project.yml").write_text(_SETTINGS, encoding="utf-8")
        for name, schema in ours.items():
            stub = f"{{{{ config(materialized='ephemeral') }}}} from warehouse.{schema}.{name}"
            (project.folder / "published" / f"{name}.sql").write_text(stub, encoding="utf-8")

        names = [file.stem.lower() for file in project.files if is_model(file)]
        refused = {}
        for file in project.files:
            (project.folder / file).parent.mkdir(parents=True, exist_ok=True)
            try:
                text = (home.path / "dbt" / file).read_text(encoding="utf-8-sig")
                (project.folder / file).write_text(text, encoding="utf-8")
            except (OSError, UnicodeError) as error:
                refused[file] = Message("store-not-utf8", detail=error)
            if is_model(file) and file.stem.lower() in ours:
                refused[file] = Message("store-name-ours")
            elif is_model(file) and names.count(file.stem.lower()) > 1:
                refused[file] = Message("store-name-twice")
        for file, why in refused.items():
            project._take_out(file, why)
        return project

    @property
    def database(self) -> Path:
        return self.folder / "models.duckdb"

    def dbt(self, *arguments: str, manifest: Any = None) -> Any:
        words = [*arguments, "--no-write-json"]
        return invoke(words, self.folder, self.database, self.folder / "target", manifest)

    def parse(self) -> Any:
        """The manifest of all that dbt can parse."""
        while True:
            manifest, error = self._try_parse()
            if not error:
                return manifest
            for file in self._culprits(error):
                self._take_out(file, error)

    def _try_parse(self) -> tuple[Any, str]:
        try:
            manifest = self.dbt("parse")
        except DeltakwError as error:
            return None, str(error).removeprefix("dbt could not parse: ")
        circle = _cycle({name: node.depends_on_nodes for name, node in manifest.nodes.items()})
        files = " -> ".join(manifest.nodes[name].original_file_path for name in circle)
        return manifest, files and Message("store-circle", files=files)

    def _culprits(self, error: str) -> list[Path]:
        """The files that the error names; else the one without which the error is another."""
        if named := [f for f in self.files if re.search(rf"(?<![\w/]){re.escape(str(f))}", error)]:
            return named
        for file in sorted(self.files, key=lambda each: (each.stem not in error, is_model(each))):
            path = self.folder / file
            aside = path.rename(self.folder / "aside")
            changed = self._try_parse()[1] != error
            aside.rename(path)
            if changed:
                return [file]
        raise DeltakwError(Message("store-unparsed", detail=error))

    def _take_out(self, file: Path, why: str) -> None:
        """A YAML file takes with it the models it describes, whose tests cannot run."""
        if file not in self.files:
            return
        text = _text(self.folder / file) if file.suffix in _YAML else ""
        described = re.findall(r"""\bname:\s*['"]?([^\s'",}]+)""", text)
        models = [f for f in self.files if is_model(f) and (f == file or f.stem in described)]
        for each in {file, *models}:
            self.files.remove(each)
            (self.folder / each).unlink(missing_ok=True)
        for name in [model.stem for model in models] or [file.as_posix()]:
            self.failures.setdefault(name, failure(file, why))


def failure(file: str | Path, why: object) -> str:
    cause = why if isinstance(why, Message) else " ".join(str(why).split())
    return Message("error-at", place=f"dbt/{Path(file).as_posix()}", cause=cause)
