"""Errors a user can mend. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import SequenceMatcher
from unicodedata import normalize

from deltakw.support.messages import Message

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
    """Something the user can put right; its Message, `str(error)`, says what and how."""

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

    @property
    def message(self) -> Message:
        """The whole refusal."""
        place, cause = self.file, self.cause
        if self.line is not None:
            place = Message("error-line", place=place, line=str(self.line))
        if self.column is not None:
            place = Message("error-column", place=place, column=self.column)
        if self.remedy:
            cause = Message("error-remedy", cause=cause, remedy=self.remedy)
        return Message("error-at", place=place, cause=cause)

    def __str__(self) -> str:
        return self.message


def nearest(word: str, known: Iterable[str]) -> list[str]:
    """The known words most like `word`. Japanese words are short: one of two letters will do."""
    matcher, scores = SequenceMatcher(b=normalize("NFKC", word)), {}
    for each in known:
        matcher.set_seq1(normalize("NFKC", each))
        scores[each] = matcher.ratio()
    best = max([0.6 if word.isascii() else 0.5, *scores.values()])
    return [each for each, score in scores.items() if score == best]


def suggest(word: str, known: Iterable[str]) -> Message:
    """A sentence offering the nearest known words, or all of them when none is near."""
    near = nearest(word, choices := list(known))
    if len(near) > 1:
        return Message("error-equally-near", words=near)
    return (
        Message("error-nearest", word=near[0]) if near else Message("error-choose", words=choices)
    )


def system_reason(error: OSError) -> Message:
    """The system's words, such as `Permission denied`."""
    return Message("error-system", reason=error.strerror or error)


def plain_reason(error: BaseException | None) -> str | None:
    """A sentence for a failure of the input or the machine; None for a fault of the program."""
    while error is not None:
        text = str(error).strip()
        if any(sign in text.lower() for sign in _FULL_DISK):
            return Message("error-disk-full", detail=text.splitlines()[0])
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith(_HISTORY_UNWRITABLE):
            return Message("error-history-unwritable", detail=text)
        if code.startswith(_HISTORY_DAMAGED):
            return Message("error-history-damaged", detail=text)
        if isinstance(error, OSError) and error.filename:
            return Message("error-at", place=error.filename, cause=system_reason(error))
        if isinstance(error, DeltakwError | OSError) or type(error).__name__ == "IOException":
            return str(error) if isinstance(error, DeltakwError) else text
        error = error.__cause__
    return None
