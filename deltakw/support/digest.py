"""Short content hashes, for naming things by what is in them."""

import hashlib
from functools import cache
from pathlib import Path


def digest(*parts: object) -> str:
    """A hash of arrays, bytes, and values whose `repr` is stable."""
    hasher = hashlib.sha256()
    for part in parts:
        if hasattr(part, "tobytes"):
            part = part.tobytes()
        data = part if isinstance(part, bytes) else repr(part).encode()
        hasher.update(len(data).to_bytes(8) + data)
    return hasher.hexdigest()[:16]


@cache
def code_digest(*folders: str) -> str:
    """A hash of these parts of the library, so that an upgrade voids what they computed."""
    root = Path(__file__).parents[1]
    files = sorted(path for folder in (*folders, "grid") for path in (root / folder).glob("*.py"))
    return digest(*(path.read_bytes() for path in files))
