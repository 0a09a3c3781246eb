"""Computing the monthly tables of a request, an area to a task."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from deltakw.digest import code_digest, digest
from deltakw.executors import Executor, run_all
from deltakw.files import replacing
from deltakw.rules import Parameters
from deltakw.series import DAY
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.normal import NormalFigure, normal_table
from deltakw.sizing.request import Request, TableKey
from deltakw.sizing.samples import TELEMETRY_PRODUCTS, MonthlySamples
from deltakw.sizing.tertiary2 import Tertiary2Table, tertiary2_table
from deltakw.sizing.window import sample_window

NormalTables = dict[TableKey, list[NormalFigure]]
Tertiary2Tables = dict[TableKey, Tertiary2Table]
LoadArea = Callable[[str], AreaInputs]


@dataclass(frozen=True)
class AreaTask:
    inputs: AreaInputs
    request: Request
    cache: Path | None = None

    def wanted(self, tertiary2: bool) -> list[tuple[TableKey, Parameters]]:
        first_days: dict[TableKey, date] = self.request.tables(self.inputs.area)
        return [
            (key, self.request.rules.at(day, key.area))
            for key, day in first_days.items()
            if (key.product == "tertiary2") == tertiary2
        ]


def normal_tables(
    request: Request, load: LoadArea, executor: Executor, cache: Path | None = None
) -> NormalTables:
    """The tables of every product but 三次②. With `cache`, unchanged inputs are not recomputed."""
    results = run_all(
        executor,
        area_normal_tables,
        request.areas,
        "sizing areas",
        lambda area: AreaTask(load(area), request, cache),
    )
    return {key: table for result in results for key, table in result.items()}


def tertiary2_tables(request: Request, load: LoadArea, executor: Executor) -> Tertiary2Tables:
    tasks = [AreaTask(load(area), request) for area in request.areas]
    results = run_all(executor, area_tertiary2_tables, tasks, "三次② tables")
    return {key: table for result in results for key, table in result.items()}


def area_tertiary2_tables(task: AreaTask) -> Tertiary2Tables:
    options = (task.request.allow_partial, task.request.add_back_curtailment)
    return {
        key: tertiary2_table(task.inputs, key.month, parameters, *options)
        for key, parameters in task.wanted(tertiary2=True)
    }


def area_normal_tables(task: AreaTask) -> NormalTables:
    shared, tables = MonthlySamples(task.inputs, task.request.products), {}
    for key, parameters in task.wanted(tertiary2=False):
        path = _cache_path(task, key, parameters)
        table = _cached(path)
        if table is None:
            table = normal_table(
                task.inputs, key.product, key.month, parameters, task.request.allow_partial, shared
            )
            if path:
                with replacing(path) as temporary:
                    temporary.write_bytes(pickle.dumps(table))
        tables[key] = table
    return tables


def _cached(path: Path | None) -> list[NormalFigure] | None:
    if path:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return pickle.loads(path.read_bytes())
    return None


def _cache_path(task: AreaTask, key: TableKey, parameters: Parameters) -> Path | None:
    """A name made of all the table depends on. The 30-minute products are too quick to keep."""
    if task.cache is None or key.product not in TELEMETRY_PRODUCTS:
        return None
    inputs, window = task.inputs, sample_window(key.month, parameters)
    start, end = window.start - DAY, window.end + DAY
    parts: list[object] = [
        code_digest("sizing", "."),
        parameters.table_terms(key.product),
        task.request.allow_partial,
        inputs.telemetry.fingerprint(start, end),
        inputs.exclusions.within(start, end).spans,
        [each for each in inputs.suspects if start < each.end and each.start < end],
    ]
    for fault, times in inputs.off_basis.items():
        parts += [fault, times[(times >= start) & (times < end)]]
    if key.product == "composite":
        renewables = inputs.renewables.between(start, end)
        parts += [*inputs.errors.between(start, end), renewables.actual, renewables.gate_closure]
        parts += [inputs.coarse_slots[(inputs.coarse_slots >= start) & (inputs.coarse_slots < end)]]
        parts += [
            sorted((q, m) for q, ms in inputs.months_with.items() for m in ms if start <= m < end)
        ]
    return task.cache / f"{key.area}-{key.product}-{key.valid_from}-{digest(*parts)}.pickle"
