"""A home's state: the journal and originals, and the private database built from them."""

from deltakw.store.results import Change
from deltakw.store.store import Store

__all__ = ["Change", "Store"]
