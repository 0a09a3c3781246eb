"""Wall time, and peak memory of a command and all its children together."""

import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

_SAMPLE_S = 0.05


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_mib: float
    output: str


def measure(*words: object, statuses: tuple[int, ...] = (0,)) -> Measured:
    peak, ended = 0, threading.Event()

    def watch(root: psutil.Process) -> None:
        nonlocal peak
        tree, tick = [root], 0
        while not ended.wait(_SAMPLE_S):
            with suppress(psutil.Error):
                tick += 1
                tree = [root, *root.children(recursive=True)] if tick % 5 == 1 else tree
                peak = max(peak, sum(each.memory_info().rss for each in tree if each.is_running()))

    with tempfile.TemporaryFile("w+", encoding="utf-8") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, words)), stdout=subprocess.PIPE, stderr=errors, encoding="utf-8"
        )
        watcher = threading.Thread(target=watch, args=(psutil.Process(process.pid),))
        watcher.start()
        output = process.communicate()[0]
        seconds = time.perf_counter() - started
        ended.set()
        watcher.join()
        if process.returncode not in statuses:
            errors.seek(0)
            raise SystemExit(f"{words} ended with {process.returncode}:\n{errors.read()}")
    return Measured(seconds, peak / 2**20, output)
