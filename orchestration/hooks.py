"""What happens when a step fails: the reason is kept for `status`, and posted to the webhook."""

import json
import traceback
from contextlib import suppress

import dagster as dg

from deltakw.grid.periods import now
from deltakw.support.errors import plain_reason
from deltakw.support.files import write_text

_WEBHOOK_TIMEOUT_S = 10


@dg.failure_hook(required_resource_keys={"store"})
def report_failure(context: dg.HookContext) -> None:
    store, error = context.resources.store, context.op_exception
    reasons = list(store.gate_failures) or [plain_reason(error) or repr(error)]
    failure = {
        "text": f"deltakw {context.job_name} failed at {context.step_key}: " + "\n".join(reasons),
        "job": context.job_name,
        "step": context.step_key,
        "run_id": context.run_id,
        "at": f"{now():%Y-%m-%d %H:%M:%S}",
    }
    with suppress(OSError):
        write_text(store.home.last_failure, json.dumps(failure))
    if store.gate_failures or plain_reason(error):
        for reason in reasons:
            context.log.error(reason)
    else:
        context.log.error("".join(traceback.format_exception(error)))
    store.gate_failures.clear()
    if store.settings.webhook_url:
        _post(context, store.settings.webhook_url, failure)


def _post(context: dg.HookContext, url: str, failure: dict[str, str]) -> None:
    import requests

    try:
        response = requests.post(
            url, json=failure, timeout=_WEBHOOK_TIMEOUT_S, allow_redirects=False
        )
        problem = None if response.status_code < 300 else f"status {response.status_code}"
    except requests.RequestException as error:
        problem = type(error).__name__  # not its text: a webhook's address is a secret
    if problem:
        context.log.warning(f"the failure could not be posted to the webhook: {problem}")
