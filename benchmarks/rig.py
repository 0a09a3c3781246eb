"""What the crash trials and the simulated year share: real jobs, made cheap to run by the hundred.

Dagster, dbt and Great Expectations are each imported once.
"""

import io
import os
import pickle
import re
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any
from unittest import mock

from dagster import DagsterInstance, EventLogEntry
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage

from deltakw.quality import validator
from orchestration import instance
from orchestration.cli import main


class BriefLog(ConsolidatedSqliteEventLogStorage):
    """Keeps only the events that the service reads. The others are half of a tiny run's time."""

    def store_event(self, event: EventLogEntry) -> None:
        if said := event.dagster_event:
            of_rules = said.is_step_materialization and said.step_key == "rules__rule_sets"
            if said.is_job_event or said.is_failure or said.is_engine_event or of_rules:
                super().store_event(event)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "BriefLog":
        return cls(os.environ["DAGSTER_HOME"], inst_data)


def set_up(home: Path, settings: str = "") -> None:
    """Give a home, new or not, its Dagster instance and further settings."""
    (home / "inbox").mkdir(parents=True, exist_ok=True)
    (home / "dagster").mkdir()
    (home / "dagster/dagster.yaml").write_text(
        Path(instance.__file__).with_name("dagster.yaml").read_text()
        + f"event_log_storage: {{module: {__name__}, class: BriefLog, config: {{base_dir: .}}}}\n"
    )
    with mock.patch.dict(os.environ, DAGSTER_HOME=str(home / "dagster")), DagsterInstance.get():
        pass
    path = home / "deltakw.toml"
    own = (
        re.sub(r"(?m)^(inbox_settle_s|threads)\b.*", "", path.read_text()) if path.exists() else ""
    )
    path.write_text(f"inbox_settle_s = 0\nthreads = 1\n{settings}\n{own}")


@contextmanager
def one_validator() -> Iterator[None]:
    """Forks share this process's Great Expectations, which is not asked the same thing twice."""
    process, ask, answers = validator.start(), validator.validate, {}

    def validate(*question: Any) -> Any:
        if (key := pickle.dumps(question)) not in answers:
            answers[key] = ask(*question)
        return answers[key]

    with (
        mock.patch.object(validator, "start", lambda: process),
        mock.patch.object(validator, "validate", validate),
    ):
        yield


def command(home: Path, *words: str) -> tuple[int, str]:
    """The command line, in this process: its exit status and all that it printed."""
    with (
        redirect_stdout(io.StringIO()) as said,
        redirect_stderr(said),
        mock.patch.dict(os.environ),
    ):
        return main([*words, "--home", str(home)]), said.getvalue()
