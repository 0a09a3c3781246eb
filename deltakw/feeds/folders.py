"""The files that a user means by some paths, and the names they go by."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from deltakw.feeds.containers import is_junk
from deltakw.feeds.names import areas_in_path
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message


def files_at(paths: Iterable[Path]) -> Iterator[tuple[Path, str]]:
    """Each file with its name, which keeps one folder above the path, or up to the area's."""
    for given in paths:
        path = given.expanduser().absolute()
        if not path.exists():
            raise UsageError(Message("reader-no-path", path=given))
        base = path.resolve() if path.is_dir() else path
        for file in sorted(filter(Path.is_file, base.rglob("*"))) if path.is_dir() else [base]:
            if not is_junk(file.relative_to(base.parent).as_posix()):
                names = [
                    printable(file.relative_to(top)) for top in base.parents[1:4] or [base.parent]
                ]
                yield file, next(filter(areas_in_path, names), names[0])


def printable(path: Path) -> str:
    """A path as text, even if its bytes are CP932 on a UTF-8 system."""
    raw = path.as_posix().encode("utf-8", "surrogateescape")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp932", "backslashreplace")
