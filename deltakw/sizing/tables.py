"""One area's monthly tables for a request."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from deltakw.grid.series import DAY
from deltakw.rules import Parameters
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.normal import NormalFigure, normal_table
from deltakw.sizing.request import Request, TableKey
from deltakw.sizing.samples import TELEMETRY_PRODUCTS, MonthlySamples
from deltakw.sizing.tertiary2 import Tertiary2Table, tertiary2_table
from deltakw.sizing.window import sample_window
from deltakw.support.digest import code_digest, digest

NormalTables = dict[TableKey, list[NormalFigure]]
Tertiary2Tables = dict[TableKey, Tertiary2Table]


@dataclass(frozen=True)
class AreaTask:
    inputs: AreaInputs
    request: Request
    known: Mapping[str, list[NormalFigure]] = field(default_factory=dict)
    """Tables worked out before, by their `fingerprint`."""

    def wanted(self, tertiary2: bool) -> Iterator[tuple[TableKey, Parameters]]:
        for key, day in self.request.tables(self.inputs.area).items():
            if (key.product == "tertiary2") == tertiary2:
                yield key, self.request.rules.at(day, key.area)


def tertiary2_tables(task: AreaTask) -> Tertiary2Tables:
    options = (task.request.allow_partial, task.request.add_back_curtailment)
    return {
        key: tertiary2_table(task.inputs, key.month, parameters, *options)
        for key, parameters in task.wanted(tertiary2=True)
    }


def normal_tables(task: AreaTask) -> NormalTables:
    """The tables of every product but 三次②."""
    shared, partial = MonthlySamples(task.inputs, task.request.products), task.request.allow_partial
    return {
        key: task.known.get(fingerprint(task, key) or "")
        or normal_table(task.inputs, key.product, key.month, parameters, partial, shared)
        for key, parameters in task.wanted(tertiary2=False)
    }


def method_digest(request: Request, key: TableKey) -> str:
    """A hash of all that a table depends on but its inputs: rules, options and this program."""
    terms = request.rules.at(key.valid_from, key.area).table_terms(key.product)
    adds_back = request.add_back_curtailment and key.product == "tertiary2"
    return digest(code_digest("sizing"), terms, request.allow_partial, adds_back)


def fingerprint(task: AreaTask, key: TableKey) -> str | None:
    """A hash of all that a table depends on. The 30-minute products are too quick to need one."""
    if key.product not in TELEMETRY_PRODUCTS:
        return None
    inputs = task.inputs
    window = sample_window(key.month, task.request.rules.at(key.valid_from, key.area))
    start, end = window.start - DAY, window.end + DAY
    parts: list[object] = [
        (key.area, key.product, key.month),
        method_digest(task.request, key),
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
    return digest(*parts)
