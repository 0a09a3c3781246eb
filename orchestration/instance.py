"""The home's Dagster instance, and its `dagster.yaml`."""

import io
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from deltakw.support.files import write_text
from deltakw.support.messages import Message

_TEMPLATE = Path(__file__).with_name("dagster.yaml")
_NEEDED = ("telemetry", "retention", "run_monitoring")


def prepare_instance(home: Home) -> None:
    """Point this process and its children at `home`, and make its Dagster instance if needed."""
    os.environ |= {"DELTAKW_HOME": str(home.path), "DAGSTER_HOME": str(home.dagster)}
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    if home.dagster.exists():
        return
    import dagster as dg

    # Made aside and renamed, because Dagster cannot open an instance that was left half-made.
    making = home.work / "dagster"
    shutil.rmtree(making, ignore_errors=True)
    making.mkdir()
    shutil.copyfile(_TEMPLATE, making / "dagster.yaml")
    with dg.DagsterInstance.from_config(str(making)) as instance:
        instance.get_run_records(limit=1)
        instance.get_asset_keys()
    making.rename(home.dagster)


def complete_settings(home: Home) -> None:
    """Add to `dagster.yaml` what the service needs. The user's values and comments stay."""
    from ruamel.yaml import YAML, YAMLError

    yaml, path = YAML(), home.dagster / "dagster.yaml"
    yaml.preserve_quotes, yaml.width = True, 4096
    text = path.read_text(encoding="utf-8-sig") if path.exists() else ""
    try:
        own = yaml.load(text)
    except YAMLError as error:
        raise UsageError(Message("service-bad-yaml", path=path, error=error)) from None
    template, comments = YAML(typ="safe").load(_TEMPLATE), text if own is None else ""
    if _fill(own := own or {}, {name: template[name] for name in _NEEDED}):
        yaml.dump(own, written := io.StringIO())
        write_text(path, f"{comments}\n{written.getvalue()}".lstrip())


def _fill(own: Any, wanted: Mapping[str, Any]) -> bool:
    """Whether anything was added."""
    added = [name for name in wanted if own.get(name) is None]
    own.update({name: wanted[name] for name in added})
    nested = [n for n in wanted if isinstance(own[n], dict) and isinstance(wanted[n], dict)]
    return any([_fill(own[name], wanted[name]) for name in nested]) or bool(added)  # noqa: C419
