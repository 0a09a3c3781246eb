"""Writing a file so that no reader ever sees half of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from deltakw.errors import DeltakwError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block ends without an error."""
    scratch = path.with_name(f".{uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        raise DeltakwError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check that the folder is writable and that no other program has the file open."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
