"""From a gate's verdicts to an asset check, the log, and `marts.quality_checks`."""

from collections.abc import Sequence
from dataclasses import asdict

import dagster as dg

from assets.metadata import preview
from deltakw.quality.gates import Verdict
from deltakw.store.results import Change
from deltakw.store.store import Store
from deltakw.support.messages import Message

_SHOWN = 12


def gate_result(
    store: Store,
    gate: str,
    verdicts: Sequence[Verdict],
    scope: str = "all",
    already_known: frozenset[str | None] = frozenset(),
) -> dg.AssetCheckResult:
    """Record the verdicts, say what failed or warned, and give the result of a blocking check."""
    rows = [{"gate": gate, "scope": scope, **asdict(each)} for each in verdicts]
    store.record([Change("quality_checks", rows, ("gate", "scope"))])
    log = dg.get_dagster_logger()
    failed = [each for each in verdicts if each.verdict == "failed"]
    warned = [each for each in verdicts if each.verdict == "warned"]
    fresh = [each for each in warned if each.detail not in already_known]
    for each in fresh[:_SHOWN]:
        log.warning(each.detail)
    if len(fresh) > _SHOWN:
        log.warning(Message("store-more-warnings", count=len(fresh) - _SHOWN))
    failures = [
        Message("store-expects", gate=gate, check=e.check_name, detail=e.detail) for e in failed
    ]
    store.set_gate(gate, not failed)
    store.gate_failures += failures
    passed = [each for each in verdicts if each.verdict == "passed"]
    return dg.AssetCheckResult(
        passed=not failed,
        description="\n\n".join(failures) or f"{len(passed)} passed, {len(warned)} warnings.",
        metadata={
            "verdicts": preview([asdict(each) for each in (*failed, *passed, *warned[:100])])
        },
    )
