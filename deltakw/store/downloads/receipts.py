"""Handing downloads to the inbox, and remembering what each address last gave."""

import json
import shutil
import zipfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime
from pathlib import Path

from deltakw.feeds.reader import Member
from deltakw.fetch.addresses import Target
from deltakw.fetch.plan import Piece, Receipt
from deltakw.store.home import Home
from deltakw.support.digest import digest
from deltakw.support.files import replacing, write_text


@dataclass(frozen=True)
class Receipts:
    """A small file for each address. Losing one costs a download and nothing else."""

    home: Home
    known: frozenset[str]
    """The hashes of the files that the warehouse lists."""

    def _path(self, target: Target) -> Path:
        return self.home.downloads / "receipts" / f"{digest(target.key)}.json"

    def read(self, target: Target) -> Receipt | None:
        """The receipt, if what it names has been ingested or is still in the inbox."""
        try:
            kept = json.loads(self._path(target).read_bytes())
            pieces = [
                Piece(
                    each["sha256"],
                    {
                        kind: list(map(date.fromisoformat, own))
                        for kind, own in each["days"].items()
                    },
                )
                for each in kept["pieces"]
            ]
            at = datetime.fromisoformat(kept["at"])
            receipt = Receipt(at, pieces, kept["conditions"], kept["delivered"])
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            return None
        waiting = [(self.home.inbox / name).exists() for name in receipt.delivered]
        is_home = (waiting and all(waiting)) or all(each.sha256 in self.known for each in pieces)
        return receipt if is_home else None

    def write(self, target: Target, receipt: Receipt) -> None:
        write_text(
            self._path(target), json.dumps({"key": target.key} | asdict(receipt), default=str)
        )


def deliver(home: Home, target: Target, path: Path, only: Sequence[Member] | None = None) -> str:
    """Put a download in the inbox, or a zip of `only` these members. Returns its name there."""
    name, number = target.path, 1
    while (home.inbox / name).exists():  # an earlier issue, or a file of the user's
        number += 1
        name = f"{number}/{target.path}"
    with replacing(home.inbox / name) as temporary:
        if only is None:
            shutil.copyfile(path, temporary)
        else:
            with zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive:
                for member in only:
                    inner = member.name.removeprefix(f"{target.path}/")
                    archive.writestr(inner, member.path.read_bytes())
    return name
