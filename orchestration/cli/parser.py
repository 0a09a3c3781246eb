"""An argument parser whose own words are in the command's language."""

import argparse
import re
import shutil
import sys
from functools import partial
from typing import Any, NoReturn

from deltakw.support import terminal
from deltakw.support.errors import suggest
from deltakw.support.messages import Message

_HELP_COLUMN = 24
# argparse can be translated only through a compiled gettext catalogue and the process's locale.
_HEADINGS = {
    "usage:": "parser-usage",
    "positional arguments:": "parser-arguments",
    "options:": "parser-options",
}
_COMPLAINTS = {
    "parser-required": "the following arguments are required: (?P<text>.*)",
    "parser-one-required": "one of the arguments (?P<text>.*) is required",
    "parser-unrecognised": "unrecognized arguments: (?P<text>.*)",
    "parser-not-with": "not allowed with argument (?P<text>.*)",
    "parser-no-value": "ignored explicit argument (?P<text>.*)",
    "parser-ambiguous": "ambiguous option: (?P<text>.*) could match (?P<matches>.*)",
    "parser-one-value": "expected (at least )?one argument",
    "parser-values": r"expected (?P<text>\d+) arguments",
    "parser-not-number": r"invalid \w+ value: (?P<text>.*)",
    "parser-choice": r"invalid choice: '?(?P<text>.*?)'? \(choose from (?P<choices>.*)\)",
}


class Parser(argparse.ArgumentParser):
    """Give it Messages as `help` and in an ArgumentTypeError. A % in them needs no escape."""

    def __init__(self, **given: Any) -> None:
        formatter = partial(_Formatter, width=10_000, max_help_position=_HELP_COLUMN)
        super().__init__(add_help=False, formatter_class=formatter, **given)
        self.add_argument("-h", "--help", action="help", help=Message("parser-help"))

    def format_usage(self) -> str:
        return _laid_out(super().format_usage())

    def format_help(self) -> str:
        return _laid_out(super().format_help())

    def error(self, message: str) -> NoReturn:
        cause = sys.exception()
        if isinstance(cause, argparse.ArgumentError) and cause.argument_name:
            text = _complaint(cause.message)
            message = Message("parser-argument", name=cause.argument_name, text=text)
        terminal.err(
            self.format_usage().rstrip(),
            Message("parser-error", program=self.prog, text=_complaint(message)),
        )
        self.exit(2)


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def add_text(self, text: str | None) -> None:
        super().add_text(text and terminal.say(text))

    def add_argument(self, action: argparse.Action) -> None:
        if isinstance(action.help, Message):
            action.help = terminal.say(action.help).replace("%", "%%")
        super().add_argument(action)


def _complaint(text: str) -> str:
    for key, pattern in () if isinstance(text, Message) else _COMPLAINTS.items():
        if found := re.fullmatch(pattern, text, re.DOTALL):
            values = found.groupdict()
            if choices := values.pop("choices", None):
                values["hint"] = suggest(values["text"], choices.replace("'", "").split(", "))
            return Message(key, **values)
    return text


def _laid_out(text: str) -> str:
    for english, key in _HEADINGS.items():
        text = re.sub(f"(?m)^{english}", terminal.say(Message(key)), text)
    return "".join(f"{_wrapped(line)}\n" for line in text.splitlines())


def _wrapped(line: str) -> str:
    """Broken by width on the screen, between words or before any Japanese letter."""
    if line.startswith("  deltakw "):
        return line  # an example, to be copied
    most, lines = max(shutil.get_terminal_size().columns - 2, 40), [""]
    gap = re.match(r" +\S.*?  +| +|\S+: (?=deltakw)", line)
    indent = " " * min(terminal.width(gap[0]) if gap else 0, _HELP_COLUMN)
    for word in re.findall(r" *\(?(?:\[[^\]]*\]|[!-~Δ]+|.)[、。）)①②ーァィェォッャュョ]*", line):
        if lines[-1].strip() and terminal.width(lines[-1] + word) > most:
            lines.append(indent + word.lstrip())
        else:
            lines[-1] += word
    return "\n".join(lines)
