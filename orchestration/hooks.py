"""What happens when a step fails: the reason is kept for `status`, logged, and posted."""

import json
import traceback
from collections.abc import Sequence
from contextlib import suppress

import dagster as dg

from assets.resources import PART_OF
from deltakw.store.alerts import Alerts, alerts_of
from deltakw.store.home import Home
from deltakw.support.errors import plain_reason
from deltakw.support.files import write_text
from deltakw.support.messages import Message, joined
from orchestration.runs import BY_ITSELF, period_of, problem_of


def tell_failure(
    home: Home, alerts: Alerts, run: dg.DagsterRun, step: str | None, reasons: Sequence[str]
) -> None:
    """Once for a run, however many of its steps fail and whoever notices first."""
    if PART_OF in run.tags or not alerts.first_time(run.run_id):
        return
    about = {"job": run.job_name, "step": step, "run_id": run.run_id}
    reason = joined(reasons, "\n")
    where = {"job": run.job_name, "period": period_of(run) or "none", "step": step or "none"}
    text = Message(
        "service-models-failed" if step == "user_models" else "service-failed",
        **where,
        reason=reason,
    )
    with suppress(OSError):
        kept = {"text": alerts.wording.say(text), **about, "at": f"{alerts.now:%F %T}"}
        write_text(home.last_failure, json.dumps(kept))
    # A try that the service makes by itself is not told if it fails as the last one did.
    if alerts.opens(problem_of(run, step), str(reason)) or BY_ITSELF not in run.tags:
        alerts.post("failed", text, about)


@dg.failure_hook(required_resource_keys={"store"})
def report_failure(context: dg.HookContext) -> None:
    store, error = context.resources.store, context.op_exception
    reasons = list(store.gate_failures) or [plain_reason(error) or repr(error)]
    if store.gate_failures or plain_reason(error):
        for reason in reasons:
            context.log.error(reason)
    else:
        context.log.error("".join(traceback.format_exception(error)))
    store.gate_failures.clear()
    if run := context.instance.get_run_by_id(context.run_id):
        with alerts_of(store.home, store.open_db) as alerts:
            tell_failure(store.home, alerts, run, context.step_key, reasons)
