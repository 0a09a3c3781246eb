"""Loops compiled by numba, which is imported when the first one is called.

Machine code is kept only under the folder given to `keep_in`, never beside the source. With no
such folder, as on a Dask worker, each process compiles for itself in about a second.
"""

import os
import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

_folder: Path | None = None
_turn = threading.Lock()


def keep_in(cache: Path) -> None:
    global _folder
    _folder = cache / "numba"


class Compiled:
    """`loop` for the numba types that `signature(numba.types)` gives. It frees the interpreter."""

    def __init__(self, loop: Callable[..., None], signature: Callable[[Any], Any]) -> None:
        self._loop, self._signature = loop, signature
        self._code: Callable[..., None] | None = None

    def __call__(self, *arguments: Any) -> None:
        self.load()(*arguments)

    def load(self) -> Callable[..., None]:
        with _turn:
            if self._code is None:
                self._code = (_folder and self._kept_in(_folder)) or self._compile(cache=False)
            return self._code

    def _compile(self, cache: bool) -> Callable[..., None]:
        import numba

        signature = self._signature(numba.types)
        return numba.njit(signature, nogil=True, error_model="numpy", cache=cache)(self._loop)

    def _kept_in(self, folder: Path) -> Callable[..., None] | None:
        """None if the folder cannot be written, or what it holds cannot be loaded."""
        import numba

        config: Any = numba.config
        usual = config.CACHE_DIR
        try:
            # numba would turn from a folder that it cannot write to the package's own.
            folder.mkdir(parents=True, exist_ok=True)
            for each in (folder, *folder.iterdir()):
                tempfile.TemporaryFile(dir=each).close()
            config.CACHE_DIR = os.fspath(folder)
            return self._compile(cache=True)
        except Exception:  # a damaged pickle can raise anything
            shutil.rmtree(folder, ignore_errors=True)
            return None
        finally:
            config.CACHE_DIR = usual
