"""Finding the points at which a home is written, and killing a fork of this process at one."""

import os
import re
import signal
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import duckdb

_HANGS_AFTER_S = 600
_CALL = compile("_bound()", __file__, "eval")
_MAY_COMMIT = re.compile(r"\s*(commit|insert|update|delete|create|drop|alter|comment)\b", re.I)


@dataclass(frozen=True)
class Point:
    """A moment at which the home is written: the `nth` time that `what` is done."""

    kind: str
    what: str
    nth: int


@contextmanager
def watching(home: Path, reached: Callable[[str, Point], None]) -> Iterator[None]:
    """Call `reached("before", point)` ahead of all that may write, and "after" if it did.

    A statement has committed if the log of the build database has grown.
    """
    counts: Counter[tuple[str, str]] = Counter()

    def logged() -> int:
        with suppress(FileNotFoundError):
            return (home / "work/build.duckdb.wal").stat().st_size
        return 0

    def of_file(*paths: Any, **_: Any) -> tuple[str, str] | None:
        source, target = Path(paths[0]), Path(paths[-1])
        if source.is_relative_to(home / "inbox"):
            return "inbox", source.name
        if len(paths) == 1 or not target.is_relative_to(home):
            return None
        name = re.sub(r"[0-9a-f-]{12,}", "*", target.relative_to(home).as_posix())
        if name == "warehouse.duckdb":
            return "swap", name
        return "journal" if re.fullmatch(r"journal/\d+\.json", name) else "rename", name

    def of_statement(_: Any, query: Any = "commit", *rest: Any, **named: Any) -> Any:
        if found := _MAY_COMMIT.match(re.sub(r"(?s)/\*.*?\*/", "", str(query))):
            caller = sys._getframe(2)
            of_dbt = caller.f_globals["__name__"].startswith("dbt")
            return "dbt" if of_dbt else "commit", f"{found[1].lower()} in {caller.f_code.co_name}"
        return None

    def watched(real: Callable[..., Any], describe: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **named: Any) -> Any:
            # DuckDB looks for Arrow tables among the variables of its caller.
            caller, bound = sys._getframe(1), partial(real, *arguments, **named)
            scope = (_CALL, caller.f_globals, {**caller.f_locals, "_bound": bound})
            if not (what := describe(*arguments, **named)):
                return eval(*scope)
            counts[what] += 1
            reached("before", point := Point(*what, counts[what]))
            size, result = logged(), eval(*scope)
            if describe is of_file or logged() != size:
                reached("after", point)
            return result

        return call

    with ExitStack() as patches:
        for owner, names, describe in (
            (os, ("replace", "rename", "unlink"), of_file),
            (duckdb.DuckDBPyConnection, ("execute", "commit"), of_statement),
        ):
            for name in names:
                spy = watched(getattr(owner, name), describe)
                patches.enter_context(mock.patch.object(owner, name, spy))
        yield


def killed(home: Path, work: Callable[[], object], now: Callable[[str, Point], bool]) -> bool:
    """Do `work` in a fork that gets SIGKILL as soon as `now` says. False if it ran to its end."""

    def reached(side: str, point: Point) -> None:
        if now(side, point):
            os.kill(os.getpid(), signal.SIGKILL)

    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(_HANGS_AFTER_S)
            with watching(home, reached):
                work()
        finally:
            os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status not in (0, -signal.SIGKILL):
        raise RuntimeError(f"the fork ended with {status}")
    return bool(status)
