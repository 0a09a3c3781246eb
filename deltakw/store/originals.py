"""Keeping each file as it was given, named by its content."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from deltakw.feeds import limits
from deltakw.feeds.folders import files_at
from deltakw.store.home import Home
from deltakw.support.errors import RefusedFile, system_reason
from deltakw.support.files import sync_file, sync_folder, temporary_in
from deltakw.support.messages import Message

_BLOCK = 1 << 20


@dataclass(frozen=True)
class Delivery:
    """A file handed over for ingest."""

    path: Path
    name: str
    """Its name in messages, with the folders that may tell its area."""
    area: str | None = None
    feed: str | None = None


@dataclass(frozen=True)
class Kept:
    """A delivery as the journal records it."""

    sha256: str | None
    name: str
    area: str | None = None
    feed: str | None = None
    refusal: str | None = None
    """Why the file could not even be kept."""


def is_synthetic(name: str) -> bool:
    """A file is labelled synthetic by that word in its own name; results carry the label on."""
    return "synthetic" in name.rsplit("/", 1)[-1].lower()


def original_path(home: Home, sha256: str) -> Path:
    return home.originals / sha256[:2] / sha256


def deliveries(
    paths: Iterable[Path], area: str | None = None, feed: str | None = None
) -> Iterator[Delivery]:
    return (Delivery(path, name, area, feed) for path, name in files_at(paths))


def keep(home: Home, delivery: Delivery) -> Kept:
    """Copy the file in, hashing what is copied: the bytes read later are the bytes kept.

    Its name is sure to outlast a power cut only after `secure`.
    """

    def refused(cause: str) -> Kept:
        reason = RefusedFile(delivery.name, cause).message
        return Kept(None, delivery.name, delivery.area, delivery.feed, reason)

    if not delivery.path.is_file():
        return refused(Message("ingest-not-regular"))
    if (size := delivery.path.stat().st_size) > limits.FILE_BYTES:
        limit = limits.in_words(limits.FILE_BYTES)
        return refused(Message("ingest-too-large", size=size, limit=limit))
    try:
        source = delivery.path.open("rb", buffering=0)
    except OSError as error:
        return refused(Message("ingest-unreadable", reason=system_reason(error)))
    home.originals.mkdir(exist_ok=True)
    temporary = temporary_in(home.originals)
    hasher = hashlib.sha256()
    try:
        with source, temporary.open("wb") as copy:
            while block := source.read(_BLOCK):
                hasher.update(block)
                copy.write(block)
        target = original_path(home, hasher.hexdigest())
        if not target.exists() or target.stat().st_size != temporary.stat().st_size:
            target.parent.mkdir(exist_ok=True)
            sync_file(temporary)
            os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
    return Kept(hasher.hexdigest(), delivery.name, delivery.area, delivery.feed)


def secure(home: Home, kept: Iterable[Kept]) -> None:
    """Put these originals' names on disk, a folder at a time, before the journal refers to them."""
    folders = {original_path(home, each.sha256).parent for each in kept if each.sha256}
    for folder in (*folders, home.originals) if folders else ():
        sync_folder(folder)


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
