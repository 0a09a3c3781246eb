"""The run's log on standard error: the assets' own messages and each stage as it starts."""

import logging

import dagster as dg

from deltakw.sizing.influence import exclude_arguments
from deltakw.support import terminal
from deltakw.support.messages import Message

_NOISE = ("Dependencies for step", "Skipping step")
"""Dagster's own lines about the steps after a failure, which would bury its reason."""


def stage_name(step_key: str) -> Message:
    """`volumes gate` for the step `sizing__weekly_volumes_volumes_gate`."""
    words = step_key.split("__")[-1].split(".")[-1].split("_")
    return Message("terminal-stage", stage=" ".join(words[-2:] if words[-1] == "gate" else words))


class _Console(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        meta = getattr(record, "dagster_meta", {})
        event = meta.get("dagster_event") or getattr(record, "dagster_event", None)
        message = str(meta.get("orig_message", record.getMessage()))
        if event is None and record.levelno >= logging.INFO and not message.startswith(_NOISE):
            if record.levelno == logging.INFO:
                terminal.err(f"  {terminal.say(message)}")
            else:
                terminal.tell(record.levelname.lower(), message)
            if arguments := exclude_arguments(terminal.say(message)):
                terminal.err(Message("exclude-or-run", command=terminal.command(*arguments)))
        elif event is not None and event.is_step_start:
            terminal.err(f"- {terminal.say(stage_name(event.step_key))}")


@dg.logger({}, description="Plain progress on standard error; the full log is in the UI.")
def console(_context: dg.InitLoggerContext) -> logging.Logger:
    logger = logging.Logger("deltakw", logging.DEBUG)
    logger.addHandler(_Console())
    return logger
