"""Errors a user can mend. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

_FULL_DISK = (
    "no space left",
    "disk is full",
    "file too large",
    "quota exceeded",
    "not enough space",
)
# SQLite holds only Dagster's run history. A disk with no byte left shows there as an I/O error.
_HISTORY_UNWRITABLE = ("SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READONLY")
_HISTORY_DAMAGED = ("SQLITE_CORRUPT", "SQLITE_NOTADB")


class DeltakwError(Exception):
    """Something the user can put right; the message says what and how."""

    exit_status = 1


class UsageError(DeltakwError):
    """A wrong option, setting or argument."""

    exit_status = 2


class RefusedFile(DeltakwError):
    """A file that cannot be loaded, with the place and the cause."""

    def __init__(
        self,
        file: str,
        cause: str,
        line: int | None = None,
        column: str | None = None,
        remedy: str | None = None,
    ) -> None:
        super().__init__(file, cause, line, column, remedy)
        self.file, self.cause, self.line = file, cause, line
        self.column, self.remedy = column, remedy

    def __str__(self) -> str:
        place = self.file
        if self.line is not None:
            place += f", line {self.line}"
        if self.column is not None:
            place += f", column {self.column}"
        return f"{place}: {self.cause}" + (f". {self.remedy}" if self.remedy else "")


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known word, or all of them when none is near."""
    choices = list(known)
    near = get_close_matches(word, choices, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(choices)}."


def plain_reason(error: BaseException | None) -> str | None:
    """A sentence for a failure of the input or the machine; None for a fault of the program."""
    while error is not None:
        text = str(error).strip()
        if any(sign in text.lower() for sign in _FULL_DISK):
            return (
                f"the disk is full ({text.splitlines()[0]}). The last published warehouse stands. "
                "Free some space and run the command again."
            )
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith(_HISTORY_UNWRITABLE):
            return (
                f"the run history in the home's dagster folder cannot be written ({text}). "
                "Check that the disk has free space and that the folder is writable."
            )
        if code.startswith(_HISTORY_DAMAGED):
            return (
                f"the run history in the home's dagster folder is damaged ({text}). Move that "
                "folder away and run the command again; it holds no feed and no result."
            )
        if isinstance(error, DeltakwError | OSError) or type(error).__name__ == "IOException":
            return text
        error = error.__cause__
    return None
