"""One file: ask for it, vet the reply, and put it in the inbox if it is new."""

import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TypeVar
from urllib.parse import parse_qsl

from deltakw.fetch import pages
from deltakw.fetch.addresses import Target
from deltakw.fetch.client import Client, Reply
from deltakw.fetch.plan import NotHad, Receipt
from deltakw.store.downloads.holdings import Holdings
from deltakw.store.downloads.outcome import Fetched
from deltakw.store.downloads.receipts import Receipts, deliver
from deltakw.store.downloads.vetting import vet
from deltakw.store.home import Home
from deltakw.support.messages import Message

_Result = TypeVar("_Result")


@dataclass
class Downloader:
    home: Home
    client: Client
    holdings: Holdings
    receipts: Receipts
    at: datetime
    fetched: Fetched
    _answers: dict[str, Receipt | NotHad] = field(default_factory=dict)
    _pages: dict[str, Reply | NotHad] = field(default_factory=dict)
    _reading: threading.Lock = field(default_factory=threading.Lock)

    def get(self, target: Target) -> Receipt | NotHad:
        """No file is asked for twice in one call."""
        if target.key not in self._answers:
            answer = _attempt(self._listed if target.link else self._file, target)
            if isinstance(answer, Receipt):
                self.receipts.write(target, answer)
            elif not any(answer is error for _, error in self.fetched.failed):
                self.fetched.failed.append((target, answer))
            self._answers[target.key] = answer
        return self._answers[target.key]

    def _listed(self, target: Target) -> Receipt:
        """All the files of a page's list, as one."""
        if target.url not in self._pages:
            self._pages[target.url] = _attempt(lambda each: self.client.ask(each.url), target)
        if isinstance(page := self._pages[target.url], NotHad):
            raise page
        receipts, errors = [], []
        for link in pages.links(page.body or b"", target.link):
            answer = self.get(replace(target, linked=self.client.resolve(page.url, link)))
            receipts += [answer] if isinstance(answer, Receipt) else []
            errors += [answer] if isinstance(answer, NotHad) else []
        if errors or not receipts:
            raise errors[0] if errors else NotHad(Message("fetch-not-listed"), absent=True)
        pieces = [piece for each in receipts for piece in each.pieces]
        return Receipt(self.at, pieces, {}, [name for each in receipts for name in each.delivered])

    def _file(self, target: Target) -> Receipt:
        earlier = self.receipts.read(target)
        reply = self._ask(target, earlier)
        if reply.body is None and earlier:
            self.fetched.unchanged.append(target)
            return replace(earlier, at=self.at)
        # One at a time, which bounds the memory and keeps names in the inbox apart.
        with self._reading, tempfile.TemporaryDirectory(dir=self.home.downloads / "arriving") as to:
            path = Path(to, "download")
            path.write_bytes(reply.body or b"")
            vetted = vet(path, target, self.at.date(), reply.framed)
            pieces = [piece for _, piece in vetted.good]
            wanted = [m for m, piece in vetted.good if piece.sha256 not in self.holdings.withdrawn]
            had = self.holdings.known | {
                each.sha256 for each in (earlier.pieces if earlier else ())
            }
            if all(piece.sha256 in had for piece in pieces):
                delivered = earlier.delivered if earlier else []
                self.fetched.unchanged.append(target)
            else:
                whole = len(wanted) == len(pieces) and not vetted.left_out
                delivered = [deliver(self.home, target, path, None if whole else wanted)]
                self.fetched.new.append(target)
        self.fetched.left_out += vetted.left_out
        return Receipt(self.at, pieces, {} if vetted.left_out else reply.conditions, delivered)

    def _ask(self, target: Target, earlier: Receipt | None) -> Reply:
        address = target.address
        if not address.form:
            conditions = earlier.conditions if earlier else None
            return self.client.ask(target.url, conditions, timeout_s=address.timeout_s)
        page = self.client.ask(target.url, timeout_s=address.timeout_s)
        if not (token := pages.form_token(page.body or b"")):
            raise NotHad(Message("fetch-no-form"))
        form = dict(parse_qsl(address.form, keep_blank_values=True)) | {"_csrf": token}
        return self.client.ask(target.url, form=form, timeout_s=address.timeout_s)


def _attempt(work: Callable[[Target], _Result], target: Target) -> _Result | NotHad:
    try:
        return work(target)
    except NotHad as error:
        return error
