"""The inbox: files are taken when they have finished arriving, and leave once they are kept."""

import os
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from deltakw.feeds.folders import printable
from deltakw.feeds.reader import is_junk
from deltakw.store.home import Home
from deltakw.store.loading import Ingested
from deltakw.store.originals import Delivery
from deltakw.store.store import Store
from deltakw.support.files import write_text
from deltakw.support.messages import Wording

_STILL_COPYING = (".part", ".partial", ".tmp", ".crdownload", ".filepart", ".download")


@dataclass(frozen=True)
class Waiting:
    path: Path
    size: int
    modified_ns: int
    touched: float
    """When it was last written or moved. A copy may carry an old modification time."""


def _waiting(path: Path) -> Waiting | None:
    with suppress(FileNotFoundError):
        status = path.stat()
        return Waiting(
            path, status.st_size, status.st_mtime_ns, max(status.st_mtime, status.st_ctime)
        )
    return None


def waiting_files(home: Home) -> list[Waiting]:
    """The inbox's files, oldest first, but for hidden ones and those named as unfinished."""
    found = [
        each
        for path in home.inbox.rglob("*")
        for name in [path.relative_to(home.inbox)]
        if path.is_file() and not is_junk(name.as_posix())
        if not any(part.startswith(".") for part in name.parts)
        if path.suffix.lower() not in _STILL_COPYING
        if (each := _waiting(path))
    ]
    return sorted(found, key=lambda each: (each.modified_ns, each.path))


def settled_files(
    home: Home, settle_s: float, wait: bool = True
) -> tuple[list[Waiting], list[Waiting]]:
    """The files that have finished arriving, and the others. Waits at most `settle_s`."""
    files = waiting_files(home)
    if not files:
        return [], []
    if wait:
        youngest = max(each.touched for each in files)
        time.sleep(min(max(youngest + settle_s - time.time(), 0), settle_s))
    writing = _open_for_writing([each.path for each in files])
    settled = {
        each
        for each in files
        if _waiting(each.path) == each and each.path not in writing
        if wait or abs(time.time() - each.touched) >= settle_s
    }
    return [each for each in files if each in settled], [
        each for each in files if each not in settled
    ]


def _open_for_writing(paths: list[Path]) -> set[Path]:
    """Those that a process on this machine is writing, as far as the system will say."""
    if os.name == "nt":
        return {path for path in paths if _in_use_on_windows(path)}
    wanted, found = {str(path.resolve()): path for path in paths}, set()
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (folder / "fd").iterdir():
                with suppress(OSError):
                    target = os.readlink(link)
                    if target in wanted and link.lstat().st_mode & 0o200:
                        found.add(wanted[target])
    return found


def _in_use_on_windows(path: Path) -> bool:
    try:
        os.rename(path, path)
    except OSError:
        return True
    return False


def ingest_inbox(store: Store) -> tuple[Ingested, list[Waiting]]:
    """Ingest what has arrived, and return what is still arriving too."""
    home = store.home
    ready, arriving = settled_files(home, store.settings.inbox_settle_s)
    names = [printable(each.path.relative_to(home.inbox)) for each in ready]
    kept, outcome = store.ingest([Delivery(e.path, n) for e, n in zip(ready, names, strict=True)])
    for file, original in zip(ready, kept, strict=True):
        if _waiting(file.path) != file:
            arriving.append(file)
        elif reasons := outcome.refusals_of(original.sha256, original.name):
            _set_aside(home, file.path, list(map(Wording(store.settings.language).say, reasons)))
        else:
            file.path.unlink()
    return outcome, arriving


def _set_aside(home: Home, path: Path, reasons: list[str]) -> None:
    wanted = home.refused / path.relative_to(home.inbox)
    target, number = wanted, 1
    while target.exists():
        number += 1
        target = wanted.with_name(f"{number}-{wanted.name}")
    write_text(target.with_name(target.name + ".reason.txt"), "\n".join(reasons) + "\n")
    shutil.move(path, target)
