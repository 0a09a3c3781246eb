"""The command line. Each command is a module with `add_arguments(parser)` and `run(args)`.

Command modules import the heavy libraries inside `run`, so that `--help` answers at once.
A command's summary is the entry `command-NAME` of the catalogues. `args.lang` is always set.
A module's `EXAMPLES` end its help.
"""

import argparse
import gc
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from deltakw.store.home import LANGUAGE_VARIABLE, Home
from deltakw.support import terminal
from deltakw.support.errors import plain_reason
from deltakw.support.messages import LANGUAGES, Message, Wording
from orchestration.cli.parser import Parser

COMMANDS = (
    "init",
    "demo",
    "sample",
    "inspect",
    "fetch",
    "ingest",
    "exclude",
    "withdraw",
    "run",
    "status",
    "sql",
    "explain",
    "report",
    "export",
    "market",
    "compare",
    "study",
    "backtest",
    "assess",
    "simulate",
    "rebuild",
    "ui",
)

_WITHOUT_PANDAS = ("inspect", "sql", "explain", "market")
_EXAMPLES = ("init", "run --week next", "run --day tomorrow", "assess --month last")


class _NoPandas:
    """Arrow and DuckDB import pandas if they can, which would double a quick command's time."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name, name=name)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        terminal.out(f"deltakw {version('deltakw')}")
        parser.exit()


def _epilog(examples: Sequence[str]) -> str:
    lines = [Message("command-examples"), *(f"  deltakw {each}" for each in examples), ""]
    return "\n".join(map(terminal.say, [*lines * bool(examples), Message("command-exit-status")]))


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """The parser, with the options of the `chosen` command only."""
    parser = Parser(prog="deltakw", description=Message("command-deltakw"))
    parser.epilog = _epilog(_EXAMPLES)
    parser.add_argument("--version", action=_Version, nargs=0, help=Message("command-version"))
    parser.add_argument("--lang", choices=LANGUAGES, help=Message("command-lang"))
    commands = parser.add_subparsers(
        prog="deltakw", dest="command", required=True, metavar="COMMAND"
    )
    for name in COMMANDS:
        summary = terminal.say(Message(f"command-{name}"))
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            module = import_module(f"orchestration.cli.{name}")
            module.add_arguments(command)
            command.epilog = _epilog(getattr(module, "EXAMPLES", ()))
            command.add_argument("--home", metavar="DIR", help=Message("command-home"))
            command.add_argument("--lang", choices=LANGUAGES, help=Message("command-lang"))
            command.set_defaults(run=module.run)
    return parser


def _first_look(words: list[str]) -> tuple[str | None, str]:
    """The command and its language, which even a wrong option or setting is told in."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    for flag in ("--lang", "--home"):
        parser.add_argument(flag, nargs="?")
    early, rest = parser.parse_known_args([word for word in words if word[:3] != "--="])
    if early.lang in LANGUAGES:
        os.environ[LANGUAGE_VARIABLE] = early.lang
    language = os.environ.get(LANGUAGE_VARIABLE)
    with suppress(OSError):
        if language not in LANGUAGES:
            text = Home.named(early.home).settings_file.read_text("utf-8-sig", "replace")
            language = "ja" if re.search(r"""(?m)^\s*language\s*=\s*["']ja""", text) else "en"
    return next(iter(rest), None), language if language in LANGUAGES else "en"


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    inherited = os.environ.get(LANGUAGE_VARIABLE, "")
    terminal.prepare(sys.stdout)
    terminal.prepare(sys.stderr)
    try:
        command, language = _first_look(words)
        terminal.learn(Wording(language))
        args = build_parser(command).parse_args(words)
        args.lang, terminal.home_given = language, args.home
        if command == "inspect" or getattr(args, "format", None) in ("csv", "json"):
            terminal.prepare(sys.stdout, for_programs=command != "export")
        if argv is None and command in _WITHOUT_PANDAS:
            sys.meta_path.insert(0, _NoPandas())
        status = int(args.run(args))
        terminal.out()  # a full disk shows when the output is flushed
        return status
    except BrokenPipeError:
        terminal.out()
        return 0
    except KeyboardInterrupt:
        terminal.err(Message("terminal-interrupted"))
        return 130
    except Exception as error:
        if (reason := plain_reason(error)) is None:
            raise
        terminal.tell("error", reason)
        return getattr(error, "exit_status", 1)
    finally:
        terminal.learn(Wording("en"))
        terminal.home_given = None
        os.environ[LANGUAGE_VARIABLE] = inherited
        if argv is None:
            gc.freeze()  # the process is ending: spare it a last search for garbage
