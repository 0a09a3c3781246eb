"""The optional `deltakw.toml` of a home."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.rules import BUILT_IN
from deltakw.support.checked import checked_values, option, read_toml
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message, Wording


@dataclass(frozen=True)
class Settings:
    rules: str = option("Rule set, or the path of an overlay from the home", "original")
    areas: tuple[str, ...] = option(
        "Areas to size; empty is every area that has measurements", (), choices=AREAS
    )
    products: tuple[str, ...] = option("Products to size; empty is all", (), choices=PRODUCTS)
    allow_partial: bool = option("Size windows of low coverage, as `approximate`", False)
    add_back_curtailment: bool = option(
        "Add curtailed output to the 三次② actuals, for forecasts of available output", False
    )
    language: str = option(
        "Language of the command line, pages, workbooks and alerts", "en", choices=("en", "ja")
    )
    okinawa_dengen_ia_mw: float = option(
        "Okinawa's 電源Ⅰ-a volume, for its reference line; 0 is not given", 0.0, between=(0, 2000)
    )
    inbox_settle_s: float = option(
        "Seconds a file must lie unchanged in the inbox before it is read", 5.0, between=(0, 3600)
    )
    threads: int = option("Areas or files worked on at once on this machine", 2, between=(1, 64))
    dask_scheduler: str = option("Address of a Dask scheduler; empty is local threads", "")
    webhook_url: str = option("Where alerts are posted as JSON; empty is nowhere", "")
    webhook_on_success: bool = option("Also post the mean volumes when they are published", False)
    deadline_warning_min: float = option(
        "Minutes before bids close at which missing volumes are told", 120.0, between=(0, 1440)
    )
    run_time_limit_min: float = option(
        "Minutes after which the service ends a run", 120.0, between=(0.01, 10_080)
    )
    run_history_days: float = option(
        "Days for which Dagster's record of a run is kept", 90.0, between=(1, 36_500)
    )
    eprx_consent: bool = option("Whether you have EPRX's consent to automated retrieval", False)
    fetch_schedule: bool = option("Collect each day the files that operators overwrite", False)
    fetch_mirror: str = option("`http://host:port` to ask in place of every publisher", "")
    fetch_pause_s: float = option("Seconds between requests to one host", 0.2, between=(0, 600))
    fetch_timeout_s: float = option("Seconds to wait for a silent host", 20.0, between=(0.1, 3600))
    fetch_max_mb: float = option("The largest download, in MB", 200.0, between=(0.001, 8000))
    fetch_recheck_days: float = option(
        "Days after which a download is checked for a reissue", 7.0, between=(0, 3650)
    )
    fetch_contact: str = option("How a publisher can reach you; it goes in the User-Agent", "")
    assessment: Mapping[str, Any] = field(default_factory=dict)
    """The `[assessment]` table, which the assessment stage checks."""
    rules_chosen: bool = False
    """Whether the file names a rule set."""


def load_settings(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    document = read_toml(path)
    assessment = document.get("assessment", {})
    if not isinstance(assessment, dict):
        raise UsageError(Message("home-assessment-table", path=path))
    for name in ("areas", "products"):
        if isinstance(document.get(name), list):
            document[name] = [_as_named(name, each) for each in document[name]]
    values = checked_values(Settings, document, str(path), ["assessment"])
    settings = Settings(**values, assessment=assessment, rules_chosen="rules" in document)
    if settings.webhook_url and not settings.webhook_url.startswith(("http://", "https://")):
        raise UsageError(Message("home-address", path=path, name="webhook_url"))
    if not re.fullmatch(r"(https?://[\w.:\[\]-]+(/[\w./~-]*)?)?", settings.fetch_mirror, re.ASCII):
        raise UsageError(Message("fetch-bad-mirror", file=path))
    if not re.fullmatch("[ -~]*", settings.fetch_contact):
        raise UsageError(Message("fetch-bad-contact", file=path))
    if settings.rules not in BUILT_IN:
        return replace(settings, rules=str(path.parent / settings.rules))
    return settings


def _as_named(setting: str, word: Any) -> Any:
    """`tokyo` for 東京, as options and files take it."""
    if not isinstance(word, str) or word in (*AREAS, *PRODUCTS):
        return word
    from deltakw.feeds.names import area_named, product_named

    return (area_named if setting == "areas" else product_named)(word) or word


def commented_settings(chosen: Mapping[str, Any], words: Wording) -> str:
    """A `deltakw.toml` that sets `chosen`, and describes every other key beside its default."""
    blocks = [f"# {words('init-settings-head')}"]
    described = [each for each in fields(Settings) if each.metadata]
    for each in sorted(described, key=lambda each: each.name not in chosen):
        about = words.described(each.metadata["description"], f"setting-{each.name}")
        line = f"{each.name} = {json.dumps(chosen.get(each.name, each.default))}"
        blocks.append(f"# {about}\n{line if each.name in chosen else f'# {line}'}")
    return "\n\n".join(blocks) + "\n"
