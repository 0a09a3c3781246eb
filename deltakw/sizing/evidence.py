"""What stands behind each figure, kept as JSON documents named by their content.

A document refers to another as {"$ref": id}, so what thousands of figures share is kept once.
"""

import json
from collections.abc import Callable
from dataclasses import asdict, fields, replace
from datetime import date
from functools import cache
from typing import Any

from deltakw.rules import Parameters, RuleSet, load_rules
from deltakw.support.digest import digest


class Evidence:
    def __init__(self) -> None:
        self.documents: dict[str, str] = {}
        self._seen: dict[int, tuple[Any, str]] = {}
        self._rules: dict[tuple[int, ...], dict[str, Any]] = {}

    def add(self, document: Any) -> str:
        text = json.dumps(document, ensure_ascii=False, separators=(",", ":"), default=str)
        identifier = digest(text.encode())
        self.documents[identifier] = text
        return identifier

    def ref(self, document: Any) -> dict[str, str]:
        """A reference to a document. The same object is not written out twice."""
        if id(document) not in self._seen:
            self._seen[id(document)] = document, self.add(document)
        return {"$ref": self._seen[id(document)][1]}

    @property
    def referred(self) -> list[Any]:
        return [document for document, _ in self._seen.values()]

    def rule(self, rules: RuleSet, day: date, area: str) -> dict[str, str]:
        changes = tuple(map(id, rules.applying(day, area)))
        if changes not in self._rules:
            self._rules[changes] = rule_document(rules, day, area)
        return self.ref(self._rules[changes])


def rule_document(rules: RuleSet, day: date, area: str) -> dict[str, Any]:
    """Every parameter in force, and the changes that set them."""
    origins = rules.origins(day, area)
    return {
        "name": rules.name,
        "base": rules.base,
        "parameters": asdict(rules.at(day, area)),
        "changes": [
            {
                "from": None if change.start == date.min else change.start,
                "summary": change.summary,
                "basis": change.basis,
                "source": change.source,
                "sets": sets,
            }
            for change in rules.applying(day, area)
            if (sets := [name for name, origin in origins.items() if origin is change])
        ],
    }


def parameters_of(rule: dict[str, Any]) -> Parameters:
    """The parameters in a rule's document. One added since then takes the paper's value."""
    kinds = {field.name: field.type for field in fields(Parameters)}
    given = {name: value for name, value in rule["parameters"].items() if name in kinds}
    given |= {name: date.fromisoformat(str(given[name])) for name in given if kinds[name] is date}
    return replace(_paper(), **given)


@cache
def _paper() -> Parameters:
    return load_rules("original").at(date.min, "tokyo")


def expand(document: Any, fetch: Callable[[str], str]) -> Any:
    """`document` with each reference replaced by what it refers to."""
    if isinstance(document, list):
        return [expand(item, fetch) for item in document]
    if isinstance(document, dict):
        if "$ref" in document:
            return expand(json.loads(fetch(document["$ref"])), fetch)
        return {key: expand(value, fetch) for key, value in document.items()}
    return document
