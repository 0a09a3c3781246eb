"""The home: the one folder that holds all state. Nothing in it names its own location."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from deltakw.store.settings import Settings, load_settings
from deltakw.support import terminal
from deltakw.support.errors import DeltakwError, UsageError
from deltakw.support.files import write_text
from deltakw.support.messages import LANGUAGES, Message

FORMAT_VERSION = 2
LANGUAGE_VARIABLE = "DELTAKW_LANG"
"""Overrides the setting `language`. It is how `--lang` reaches a run's steps."""


@dataclass(frozen=True)
class Home:
    path: Path

    @staticmethod
    def named(given: str | os.PathLike[str] | None = None) -> "Home":
        """`given`, else DELTAKW_HOME, else ./deltakw-home."""
        chosen = given or os.environ.get("DELTAKW_HOME") or "deltakw-home"
        return Home(Path(chosen).expanduser().resolve())

    @staticmethod
    def locate(given: str | os.PathLike[str] | None = None) -> "Home":
        """The home `named`, if it can be one. A newer format is refused untouched."""
        home = Home.named(given)
        if home.path.exists() and not home.path.is_dir():
            raise UsageError(Message("home-is-file", path=home.path))
        home._check_format()
        return home

    @property
    def inbox(self) -> Path:
        return self.path / "inbox"

    @property
    def downloads(self) -> Path:
        """What each address last gave. Safe to delete while nothing runs."""
        return self.path / "downloads"

    @property
    def addresses(self) -> Path:
        """The user's changes to the built-in addresses of the public files."""
        return self.path / "addresses.toml"

    @property
    def refused(self) -> Path:
        return self.path / "refused"

    @property
    def reports(self) -> Path:
        return self.path / "reports"

    @property
    def templates(self) -> Path:
        return self.path / "templates"

    @property
    def warehouse(self) -> Path:
        return self.path / "warehouse.duckdb"

    @property
    def originals(self) -> Path:
        """Every file as it was given, named by its SHA-256."""
        return self.path / "originals"

    @property
    def journal(self) -> Path:
        """What happened, in order. With `originals`, all that a rebuild needs."""
        return self.path / "journal"

    @property
    def telemetry(self) -> Path:
        return self.path / "telemetry"

    @property
    def work(self) -> Path:
        """The private build database and caches. Safe to delete while nothing runs."""
        return self.path / "work"

    @property
    def cache(self) -> Path:
        """For what depends on the program alone. DELTAKW_CACHE lets several homes share it."""
        return Path(os.environ.get("DELTAKW_CACHE") or self.work)

    @property
    def dagster(self) -> Path:
        return self.path / "dagster"

    @property
    def running(self) -> Path:
        """A file for each run under way, with the id of its process."""
        return self.work / "runs"

    @property
    def last_failure(self) -> Path:
        """Why the latest run failed; absent if it did not."""
        return self.work / "last-failure.json"

    @property
    def settings_file(self) -> Path:
        return self.path / "deltakw.toml"

    def settings(self) -> Settings:
        settings, language = load_settings(self.settings_file), os.environ.get(LANGUAGE_VARIABLE)
        return replace(settings, language=language) if language in LANGUAGES else settings

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the home's only writer, waiting for another to end. Re-entrant within a process.

        The system releases the lock when its holder dies, so a killed run leaves none behind.
        """
        from filelock import FileLock, Timeout

        self.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.path / ".lock", is_singleton=True, thread_local=False)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            terminal.err(Message("home-waiting", path=self.path))
            lock.acquire()
        try:
            if self._check_format() < FORMAT_VERSION:
                write_text(self._version_file, f"{FORMAT_VERSION}\n")
            for folder in (self.inbox, self.reports, self.work):
                folder.mkdir(exist_ok=True)
            yield
        finally:
            lock.release()

    @property
    def _version_file(self) -> Path:
        return self.path / "format-version"

    def _check_format(self) -> int:
        if not self._version_file.exists():
            return 0
        text = self._version_file.read_text(encoding="utf-8-sig", errors="replace").strip()
        if not text.isdecimal():
            raise DeltakwError(Message("home-version", path=self._version_file, text=text[:40]))
        if int(text) > FORMAT_VERSION:
            said = Message("home-newer", path=self.path, found=text, known=FORMAT_VERSION)
            raise DeltakwError(said)
        return int(text)
