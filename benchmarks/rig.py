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

from deltakw.quality import validator
from deltakw.store.home import Home
from orchestration.cli import main
from orchestration.instance import prepare_instance


def set_up(home: Path, settings: str = "") -> None:
    """Give a home, new or not, its Dagster instance and further settings."""
    (home / "inbox").mkdir(parents=True, exist_ok=True)
    with mock.patch.dict(os.environ), Home.locate(home).locked():
        prepare_instance(Home.locate(home))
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
