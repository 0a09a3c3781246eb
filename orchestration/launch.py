"""Running a job from the command line, in the Dagster instance that the UI shows."""

import gc
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, Any

from deltakw.quality import validator
from deltakw.store.home import Home
from deltakw.support.errors import DeltakwError, UsageError
from deltakw.support.messages import Message, joined
from orchestration.instance import prepare_instance

if TYPE_CHECKING:
    import dagster as dg

_AFTER_PUBLISHING = ("user_models", "volumes_delivered")
"""Steps that fail a run when the command's own work is done. Each has had its error line."""


class Finished:
    """A run that published its results."""

    def __init__(self, result: "dg.ExecuteInProcessResult") -> None:
        self._metadata = {
            "/".join(event.asset_key.path): event.materialization.metadata
            for event in result.get_asset_materialization_events()
            if event.asset_key
        }

    def metadata(self, asset: str) -> dict[str, Any]:
        """What an asset, such as `marts/procurement`, reported. A table is a list of rows."""
        return {
            name: [row.data for row in each.records] if hasattr(each, "records") else each.value
            for name, each in self._metadata.get(asset, {}).items()
        }

    def exit_status(self, unavailable: bool = False) -> int:
        """1 if a file was refused on the way; else 3 if some rows are `unavailable`; else 0."""
        return 1 if self.metadata("marts/ingested_files").get("refused") else 3 * unavailable


@contextmanager
def importing() -> Iterator[None]:
    """Loading Dagster and dbt makes a million objects that live for good: don't search them."""
    gc.disable()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


def launch(
    home: Home,
    job: str,
    partitions: tuple[date, date] | None = None,
    options: Mapping[str, Any] | None = None,
    ops: Mapping[str, Mapping[str, Any]] | None = None,
) -> Finished:
    """Run `job` from the first partition to the last, or raise if it fails.

    `options` are the fields of RunOptions; `ops` gives, by the op's name, its config.
    """
    home.settings()
    with home.locked():
        validator.start()
        with importing():
            import dagster as dg

            prepare_instance(home)
            from orchestration.definitions import defs
            from orchestration.watch import review_runs

            definition, instance = defs.resolve_job_def(job), dg.DagsterInstance.get()
        run_config = {
            "ops": {name: {"config": dict(config)} for name, config in (ops or {}).items()},
            "resources": {"options": {"config": dict(options or {})}},
            "loggers": {"console": {}},
        }
        tags = {}
        if partitions:
            first, last = (each.isoformat() for each in partitions)
            tags = {
                "dagster/asset_partition_range_start": first,
                "dagster/asset_partition_range_end": last,
            }
        with instance:
            review_runs(home, instance)
            result = definition.execute_in_process(
                run_config, instance, raise_on_error=False, tags=tags
            )
            review_runs(home, instance)
    if not result.success:
        failure, steps = _failure(result), result.get_failed_step_keys()
        if not steps or not all(step.endswith(_AFTER_PUBLISHING) for step in steps):
            raise failure
    return Finished(result)


def _failure(result: "dg.ExecuteInProcessResult") -> DeltakwError:
    """The failure hook has given each failed step's reason; this gives that of anything else."""
    from orchestration.console import stage_name

    causes = [
        (event, error.cause or error)
        for event in result.all_events
        if (error := getattr(event.event_specific_data, "error", None))
    ]
    if any("Interrupt" in (cause.cls_name or "") for _, cause in causes):
        raise KeyboardInterrupt
    failure = UsageError if {c.cls_name for _, c in causes} == {"UsageError"} else DeltakwError
    explained = any(event.is_step_failure for event, _ in causes)
    unexplained = [] if explained else [cause.message.strip() for _, cause in causes]
    steps = [stage_name(event.step_key or "") for event, _ in causes if event.is_step_failure]
    stopped = Message("store-stopped-at", stage=steps[0]) if steps else Message("store-stopped")
    return failure(joined([stopped, *unexplained[:1]], ": "))
