"""Printing for a person: `out` for results, `err` for progress, both in the command's language.

Each takes Messages, stored notes (see `learn`) and plain text, a line each.
"""

import codecs
import errno
import os
import re
import shlex
import sys
import unicodedata
from collections.abc import Iterable
from functools import partial
from types import SimpleNamespace
from typing import Any, TextIO

from deltakw.support.messages import Message, Wording

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LOOKALIKES = str.maketrans("≥≤≈—–·¥", "≧≦≒―-・\\")
_wording = Wording("en")
home_given: str | None = None
"""The `--home` of this command, which a command that it suggests must repeat."""


def learn(wording: Wording) -> None:
    """Speak in `wording` from now on. That of a warehouse knows its stored notes too."""
    global _wording
    _wording = wording


def wording() -> Wording:
    return _wording


def say(text: str) -> str:
    return _wording.say(text)


def out(*lines: str) -> None:
    write(sys.stdout, "".join(f"{_CONTROL.sub(' ', say(line))}\n" for line in lines))


def err(*lines: str) -> None:
    write(sys.stderr, "".join(f"{_CONTROL.sub(' ', say(line))}\n" for line in lines))


def tell(kind: str, text: str) -> None:
    """A line on standard error that starts with `error`, `warning`, `note` or a status."""
    err(Message("terminal-labelled", kind=kind, text=text))


def command(*words: str) -> str:
    """A deltakw command on the same home, to paste into a shell."""
    return command_line(*words, *(("--home", home_given) if home_given else ()))


def command_line(*words: str) -> str:
    """Double quotes where they are safe, since Windows's shells know no others."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w./:-]+", word, re.ASCII):
            return word
        plain = os.name == "nt" or not re.search(r"""["$`\\!]""", word)
        return '"{}"'.format(word.replace('"', '""')) if plain else shlex.quote(word)

    return " ".join(map(quoted, ("deltakw", *words)))


def progress(stage: str, total: int, items: Iterable[Any] | None = None) -> Any:
    """A tqdm counter, shown once the work has taken two seconds. `stage` is of `stage.ftl`."""
    from tqdm import tqdm

    return tqdm(
        items,
        desc=f"  {_wording.name(say(stage), 'stage')}",
        total=total,
        file=SimpleNamespace(write=partial(write, sys.stderr), flush=lambda: None),
        delay=2,
        mininterval=0.5 if sys.stderr.isatty() else 5,
        bar_format="{desc}: {n_fmt}/{total_fmt} [{elapsed}<{remaining}]",
    )


def write(stream: TextIO | None, text: str) -> None:
    """A reader that has gone, as `head` does, must not stop the work or change its outcome."""
    if stream is not None:
        try:
            stream.write(text)
            stream.flush()
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def prepare(stream: Any, for_programs: bool = False) -> None:
    """Keep an encoding that has Japanese, such as CP932. Data, and all else, is UTF-8."""
    if not hasattr(stream, "reconfigure"):
        return
    if for_programs or not "あ".encode(stream.encoding, "ignore"):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    else:
        stream.reconfigure(errors="lookalike")


def _lookalike(error: Any) -> tuple[str, int]:
    """For a character that the encoding lacks: ≧ for ≥, o for ō, else its escape."""
    lacking = error.object[error.start]
    for near in (lacking.translate(_LOOKALIKES), unicodedata.normalize("NFKD", lacking)):
        if kept := near.encode(error.encoding, "ignore").decode(error.encoding):
            return kept, error.start + 1
    return ascii(lacking)[1:-1], error.start + 1


codecs.register_error("lookalike", _lookalike)


def width(text: str) -> int:
    """The columns that `text` takes on standard output. In CP932, ① and Δ take two."""
    if text.isascii():
        return len(text)
    encoding = codecs.lookup(getattr(sys.stdout, "encoding", None) or "utf-8").name
    if encoding in ("cp932", "shift_jis", "euc_jp"):
        return len(text.encode(encoding, "lookalike"))
    from rich.cells import cell_len

    return cell_len(text)
