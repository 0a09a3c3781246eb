"""`deltakw init`: a home with its settings, inbox and templates. Nothing is overwritten."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from deltakw.grid.reference import AREAS
from deltakw.store.home import Home
from deltakw.store.settings import commented_settings
from deltakw.support import terminal
from deltakw.support.files import replacing
from deltakw.support.messages import Message
from orchestration.cli.output import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options of its own."""


def run(args: argparse.Namespace) -> int:
    from deltakw.report.template import TYPED_FEEDS, feed_description, write_template

    home, words = Home.locate(args.home), terminal.wording()
    # A home in use goes on under the rules that its results have.
    in_use = home.journal.exists()
    chosen = {"language": args.lang} | ({} if in_use else {"rules": "in-force"})
    text = commented_settings(chosen, words)
    with home.locked():
        for area in AREAS:
            (home.inbox / area).mkdir(exist_ok=True)
        is_new = _create(home.settings_file, lambda path: path.write_text(text, encoding="utf-8"))
        made = {
            feed: _create(
                home.templates / f"{feed.name}.xlsx", partial(write_template, feed, words)
            )
            for feed in TYPED_FEEDS
        }
    terminal.out(Message("status-home", path=home.path))
    settings = "init-kept" if not is_new else "init-in-use" if in_use else "init-settings"
    terminal.out(Message(settings, path=home.settings_file), Message("init-inbox", path=home.inbox))
    new = [feed for feed in made if made[feed]]
    said = {"path": home.templates, "made": len(new), "kept": len(made) - len(new)}
    terminal.out(Message("init-templates", **said), "")
    file, holds = Message("init-file"), Message("init-holds")
    print_table([{file: f"{f.name}.xlsx", holds: feed_description(f, words)} for f in new])
    steps = (["ingest"], ["status"], ["run", "--week", "next"])
    terminal.out(*[""] * bool(new), Message("init-next"))
    terminal.out(*(f"  {terminal.command(*step)}" for step in steps))
    return 0


def _create(target: Path, write: Callable[[Path], object]) -> bool:
    if target.exists() or target.is_symlink():
        return False
    with replacing(target) as temporary:
        write(temporary)
    return True
