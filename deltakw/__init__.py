"""Reserve volumes (ΔkW) for Japan's balancing market.

The names in `__all__` are the Python interface, and keep working in later releases. Everything
else, in this package and beside it, is internal. Pipelines are run with the `deltakw` command.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from deltakw.support.errors import DeltakwError

if TYPE_CHECKING:
    from deltakw.analysis.explain import explain
    from deltakw.sizing.percentile import sigma_equivalent
    from deltakw.store.warehouse import connect

__all__ = ["DeltakwError", "connect", "explain", "sigma_equivalent"]

_MODULES = {
    "connect": "deltakw.store.warehouse",
    "explain": "deltakw.analysis.explain",
    "sigma_equivalent": "deltakw.sizing.percentile",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts quickly."""
    if name not in _MODULES:
        raise AttributeError(f"module 'deltakw' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
