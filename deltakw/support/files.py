"""Writing a file so that a reader, or a crash, finds it whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARTIAL_SUFFIX = ".partial"


def temporary_in(folder: Path) -> Path:
    """A name for a file that is not yet whole. It says which process is writing it."""
    return folder / f".{os.getpid()}-{uuid.uuid4().hex}{PARTIAL_SUFFIX}"


def remove_abandoned(folder: Path, within: str = "") -> None:
    """Delete the temporary files of processes that have ended. `within` is a glob of folders."""
    import psutil

    for path in folder.glob(f"{within}.*{PARTIAL_SUFFIX}"):
        writer = path.name[1:].partition("-")[0]
        if not (writer.isdecimal() and psutil.pid_exists(int(writer))):
            path.unlink(missing_ok=True)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `target` if the block ends without an error."""
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = temporary_in(target.parent)
    try:
        yield temporary
        move_into_place(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


def move_into_place(source: Path, target: Path) -> None:
    """Rename, with the content on disk first so that a power cut cannot leave an empty file."""
    sync_file(source)
    os.replace(source, target)
    sync_folder(target.parent)


def sync_file(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def sync_folder(path: Path) -> None:
    """Put the names in a folder on disk."""
    if os.name == "posix":
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_text(target: Path, text: str) -> None:
    with replacing(target) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace")
