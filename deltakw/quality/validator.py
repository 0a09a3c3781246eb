"""Great Expectations, in a process of its own.

Importing it takes about four seconds. Started early, that passes on another core while files
are read. The process ends when its input closes, so it cannot outlive a killed run.
"""

import atexit
import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

Call = tuple[str, Mapping[str, Any]]
"""The name of an expectation's class, and its arguments."""


class Outcome(NamedTuple):
    success: bool
    unexpected_count: int
    unexpected_rows: list[int]
    error: str | None


_process: subprocess.Popen[bytes] | None = None
_turn = threading.Lock()


def start() -> subprocess.Popen[bytes]:
    global _process
    if _process is None or _process.poll() is not None:
        _process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"GX_ANALYTICS_ENABLED": "false"},
            start_new_session=True,
        )
        atexit.register(_stop, _process)
    return _process


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()


def validate(frame: Any, calls: Sequence[Call]) -> list[Outcome]:
    """Run a suite on a pandas frame; an outcome for each call, in order."""
    with _turn:
        process = start()
        assert process.stdin and process.stdout
        try:
            pickle.dump((frame, calls), process.stdin)
            process.stdin.flush()
            return [Outcome(*each) for each in pickle.load(process.stdout)]
        except (EOFError, BrokenPipeError):
            raise DeltakwError(Message("quality-no-verdict")) from None


def _suite_runner() -> Callable[[Any, Sequence[Call]], list[tuple[Any, ...]]]:
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("deltakw").add_dataframe_asset("frame")
    batches = asset.add_batch_definition_whole_dataframe("whole")

    def run(frame: Any, calls: Sequence[Call]) -> list[tuple[Any, ...]]:
        expectations = [
            getattr(gx.expectations, name)(**arguments, meta={"index": index})
            for index, (name, arguments) in enumerate(calls)
        ]
        batch = batches.get_batch({"dataframe": frame})
        suite = gx.ExpectationSuite("gate", expectations=expectations)
        results = batch.validate(suite, result_format="SUMMARY").results
        by_index = {each.expectation_config.meta["index"]: each for each in results}
        return [_outcome(by_index[index]) for index in range(len(calls))]

    return run


def _outcome(result: Any) -> tuple[Any, ...]:
    info = result.exception_info or {}
    raised = [each for each in (info, *info.values()) if hasattr(each, "get")]
    error = next((e.get("exception_message") for e in raised if e.get("raised_exception")), None)
    rows = [int(row) for row in result.result.get("partial_unexpected_index_list") or []]
    return bool(result.success), int(result.result.get("unexpected_count") or 0), rows, error


def _serve() -> None:
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()
    run = _suite_runner()
    gc.freeze()
    gc.enable()
    while True:
        try:
            frame, calls = pickle.load(sys.stdin.buffer)
            pickle.dump(run(frame, calls), replies)
            replies.flush()
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            os._exit(0)


if __name__ == "__main__":
    _serve()
