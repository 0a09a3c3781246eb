from dataclasses import dataclass
from itertools import count

import pyarrow as pa
import pytest

from deltakw.feeds.reader import FeedFile, members, open_feed
from deltakw.feeds.source import HOURLY
from deltakw.support.errors import RefusedFile


@dataclass
class Result:
    file: FeedFile
    chunks: list[pa.Table]
    hourly: list[bool]

    @property
    def rows(self):
        return [row for chunk in self.chunks for row in chunk.to_pylist()]

    @property
    def notes(self):
        return "\n".join(self.file.notes)

    def column(self, name):
        return [row[name] for row in self.rows]


@pytest.fixture
def read_all(tmp_path):
    """Read text or bytes under a name: a Result or a RefusedFile for each member."""
    numbers = count()

    def read(content, name="data.csv", **options):
        path = tmp_path / f"original-{next(numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        results = []
        for member in members(path, name, tmp_path):
            try:
                if isinstance(member, RefusedFile):
                    raise member
                file = open_feed(member, tmp_path, **options)
                chunks = list(file.chunks())
                marks = [
                    m for c in chunks if HOURLY in c.column_names for m in c[HOURLY].to_pylist()
                ]
                chunks = [c.select([n for n in c.column_names if n != HOURLY]) for c in chunks]
                results.append(Result(file, chunks, marks))
            except RefusedFile as refusal:
                results.append(refusal)
        return results

    return read


@pytest.fixture
def read(read_all):
    def read_one(*args, **options):
        (result,) = read_all(*args, **options)
        if isinstance(result, RefusedFile):
            raise result
        return result

    return read_one


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def message(*args, **options):
        with pytest.raises(RefusedFile) as caught:
            read(*args, **options)
        return str(caught.value)

    return message
