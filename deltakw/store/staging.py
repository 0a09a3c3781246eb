"""Handing one stage's result to the next, even when they are launched apart."""

import pickle
from typing import Any

from deltakw.digest import code_digest, digest
from deltakw.errors import DeltakwError
from deltakw.files import replacing
from deltakw.sizing.request import Request
from deltakw.store.store import Store


class Staging:
    """Results of one request on the feeds as they stand. Any other request sees none of them."""

    def __init__(self, store: Store, request: Request) -> None:
        self._folder = store.home.work / "staged"
        changes = [(c.start, sorted(c.areas), c.values) for c in request.rules.changes]
        asked = vars(request) | {"rules": (request.rules.name, changes)}
        self._token = digest(asked, store.feeds_version, code_digest("sizing")).encode()

    def put(self, name: str, result: Any) -> None:
        with replacing(self._folder / name) as temporary:
            temporary.write_bytes(self._token + pickle.dumps(result))

    def drop(self, name: str) -> None:
        (self._folder / name).unlink(missing_ok=True)

    def get(self, name: str) -> Any:
        path = self._folder / name
        content = path.read_bytes() if path.exists() else b""
        if not content.startswith(self._token):
            raise DeltakwError(
                f"{name} has not been done for these days, options and feeds. "
                "Launch the whole job rather than this asset alone."
            )
        return pickle.loads(content[len(self._token) :])
