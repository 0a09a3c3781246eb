"""A month's meters, frequency and LFC commands, read one resource or area at a time."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import lru_cache
from itertools import chain, pairwise
from pathlib import Path

from deltakw.assessment.case import Finding
from deltakw.assessment.meter import Meter, read_meter
from deltakw.assessment.timeline import Floats, Timeline, minute_number
from deltakw.assessment.trips import Grid, read_grid
from deltakw.grid.series import SLOT, Series, to_datetime, to_micros
from deltakw.store.database import Connection
from deltakw.store.readings import Piece, Readings
from deltakw.support.messages import Message

_AREAS_HELD = 4


class Metered:
    def __init__(self, db: Connection, home: Path, timeline: Timeline) -> None:
        self.db, self.home, self.timeline = db, home, timeline
        self._readings, self._period = Readings(db, home), (timeline.start, timeline.end)
        self.grid = lru_cache(_AREAS_HELD)(self._grid)

    def meters(self, resources: Sequence[str]) -> Iterator[tuple[Meter, list[Finding]]]:
        """The next resource's is read on another core while the caller works on this one."""
        pieces = self._readings.pieces("meter", resources, *self._period)
        with ThreadPoolExecutor(1) as reader:
            asked = (reader.submit(self._read, pieces[name]) for name in resources)
            for current, _ in pairwise(chain(asked, [None])):
                assert current
                yield current.result()

    def _read(self, pieces: Sequence[Piece]) -> tuple[Meter, list[Finding]]:
        said = Message("assess-meter-mixed")
        findings = [
            Finding("meter_mixed", to_datetime(a - a % SLOT), said, to_datetime(z))
            for a, z in self._readings.mixed(pieces)
            if z > to_micros(self.timeline.opens) and a < to_micros(self.timeline.closes)
        ]
        return _meter(self._readings.series(pieces), *self._period), findings

    def minutes_between(self, resource: str, start: datetime, end: datetime) -> Floats:
        return _meter(self._readings.between("meter", resource, start, end), start, end).minute_kw

    def lfc_commands(self, resource: str) -> Series:
        """With the last before the month, which may still hold."""
        pieces = self._readings.pieces("lfc_commands", [resource], *self._period)
        return self._readings.series(pieces[resource])

    def _grid(self, area: str | None) -> Grid:
        trips = self.db.execute(
            """select epoch_us(tripped_at) from raw.trips
            where area = ? and tripped_at >= ? and tripped_at < ? order by 1""",
            [area, *self._period],
        ).fetchall()
        frequency = self._readings.between("frequency", area or "", *self._period)
        return read_grid(area, frequency, [at for (at,) in trips])


def _meter(samples: Series, start: datetime, end: datetime) -> Meter:
    first, within = minute_number(start), samples.between(to_micros(start), to_micros(end))
    return read_meter(within, first, minute_number(end) - first)
