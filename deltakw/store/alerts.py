"""Telling the webhook, once. `alerts.json` holds what is open and what is still to be posted.

A post leaves the outbox only when the receiver has taken it, so one that fails is tried again by
whatever next opens the alerts. Nothing here raises, and nothing writes the address anywhere.
"""

import json
import re
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

from filelock import FileLock

from deltakw.grid import periods
from deltakw.store.home import Home
from deltakw.store.settings import Settings
from deltakw.store.warehouse import wording
from deltakw.support import terminal
from deltakw.support.errors import DeltakwError
from deltakw.support.files import write_text
from deltakw.support.messages import Message, Wording, joined

_FILE = "alerts.json"
_ABOUT_THE_POST = ("HTTP 400", "HTTP 413", "HTTP 422")
_TIMEOUT_S = 10
_WAITS_S = (1, 2)
_POST_KEPT, _SEEN_KEPT = timedelta(days=7), timedelta(days=35)


def lenient_settings(home: Home) -> Settings:
    """The settings or, since a mistake in them is itself worth an alert, just the address."""
    try:
        return home.settings()
    except DeltakwError:
        text = (home.path / "deltakw.toml").read_text(encoding="utf-8-sig", errors="replace")
        found = re.search(r"""^\s*webhook_url\s*=\s*["'](http.*?)["']""", text, re.MULTILINE)
        return Settings(webhook_url=found[1] if found else "")


class Alerts:
    def __init__(self, settings: Settings, state: dict[str, Any], db: Any) -> None:
        self.settings, self.state, self.now = settings, state, periods.now()
        self.open: dict[str, list[str]] = state.setdefault("open", {})
        """Each problem that has been told and is not over: when, and what was wrong."""
        self._seen: dict[str, str] = state.setdefault("seen", {})
        self._outbox: list[dict[str, Any]] = state.setdefault("outbox", [])
        self.wording = wording(db, settings.language) if db else Wording(settings.language)

    def has_seen(self, event: str) -> bool:
        return event in self._seen

    def first_time(self, event: str) -> bool:
        new = event not in self._seen
        self._seen.setdefault(event, self.now.isoformat())
        return new

    def post(self, kind: str, text: str, run: Mapping[str, Any] | None = None) -> None:
        """`run` gives `job`, `step` and `run_id`, where there is one."""
        if self.settings.webhook_url:
            said = {"text": self.wording.say(text), "kind": kind, "id": uuid.uuid4().hex}
            blank = {"job": None, "step": None, "run_id": None, "at": f"{self.now:%F %T}"}
            self._outbox.append(said | blank | dict(run or {}))

    def opens(self, problem: str, detail: str = "") -> bool:
        """Note a problem. False if just this has been told already."""
        if self.open.get(problem, ["", None])[1] == detail:
            return False
        self.open[problem] = [self.now.isoformat(), detail]
        return True

    def closes(self, *problems: str) -> bool:
        """True if any of them had been told."""
        return any([self.open.pop(problem, None) for problem in problems])  # noqa: C419

    def refused(self, files: list[dict[str, Any]], run: Mapping[str, Any]) -> None:
        """Tell of the files that are newly refused, and when the last of them is mended."""
        standing = {f"refused {file['file_id']}": file["reason"] for file in files}
        over = [name for name in self.open if name.startswith("refused") and name not in standing]
        if new := [reason for name, reason in standing.items() if self.opens(name)]:
            reasons = joined(new[:10], "\n")
            self.post("refused", Message("service-refused", count=len(new), reasons=reasons), run)
        if self.closes(*over) and not standing:
            self.post("recovered", Message("service-refused-over"), run)

    def deliver(self, patient: bool) -> None:
        """In order, as far as the receiver answers. One that it objects to holds up no other."""
        for post in list(self._outbox) if self.settings.webhook_url else []:
            for wait in (0, *_WAITS_S) if patient else (0,):
                time.sleep(wait)
                if not (problem := _post(self.settings.webhook_url, post)):
                    self._outbox.remove(post)
                    break
            else:
                terminal.tell("warning", Message("service-post-failed", problem=problem))
                if problem not in _ABOUT_THE_POST:
                    return

    def forget_old(self) -> None:
        def older(at: str, kept: timedelta) -> bool:
            return self.now - datetime.fromisoformat(at) > kept

        self._outbox[:] = [each for each in self._outbox if not older(each["at"], _POST_KEPT)]
        for event in [event for event, at in self._seen.items() if older(at, _SEEN_KEPT)]:
            del self._seen[event]
        for name, (at, _) in list(self.open.items()):
            if older(at, _SEEN_KEPT) and not name.startswith("refused"):
                del self.open[name]


def open_problems(home: Home) -> dict[str, list[str]]:
    """`Alerts.open` as last saved. It waits for no lock, and posts nothing."""
    with suppress(OSError, ValueError):
        return json.loads((home.path / _FILE).read_bytes()).get("open", {})
    return {}


@contextmanager
def alerts_of(home: Home, db: Any = None) -> Iterator[Alerts]:
    """The home's alerts, under their own lock. What the block posts is sent as it ends.

    With `db`, stored notes are worded in the home's language too.
    """
    path, lock, kept = home.path / _FILE, FileLock(home.path / ".alerts.lock"), ""
    state: dict[str, Any] = {}

    def save() -> None:
        nonlocal kept
        if (text := json.dumps(state, ensure_ascii=False, indent=1)) != kept:
            with suppress(OSError):  # a full disk must not silence the alert about it
                write_text(path, kept := text)

    with suppress(OSError):
        lock.acquire()
    try:
        with suppress(OSError, ValueError):
            state |= json.loads(kept := path.read_text(encoding="utf-8"))
        alerts, waiting = Alerts(lenient_settings(home), state, db), len(state["outbox"])
        yield alerts
        alerts.forget_old()
        save()
        alerts.deliver(patient=not waiting)
        save()
    finally:
        lock.release()


def _post(url: str, body: dict[str, Any]) -> str | None:
    """What went wrong, but never an error's own text, which would hold the address."""
    import requests

    try:
        status = requests.post(
            url, json=body, timeout=_TIMEOUT_S, allow_redirects=False
        ).status_code
    except Exception as error:
        return type(error).__name__
    return None if status < 300 else f"HTTP {status}"
