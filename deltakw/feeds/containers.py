"""The data files within a file on disk. An archive's names never decide where anything goes."""

import errno
import gzip
import os
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkstemp

from deltakw.feeds import limits
from deltakw.feeds.source import Member
from deltakw.support.errors import RefusedFile, system_reason
from deltakw.support.messages import Message

_JUNK = {".ds_store", "thumbs.db", "desktop.ini", "__macosx"}
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "reader-kind-xls",
    b"%PDF": "reader-kind-pdf",
    b"7z\xbc\xaf": "reader-kind-sevenzip",
    b"Rar!": "reader-kind-rar",
    b"\xfd7zXZ": "reader-kind-xz",
    b"\x28\xb5\x2f\xfd": "reader-kind-zstd",
    b"BZh91AY": "reader-kind-bzip2",
    b"\x89PNG": "reader-kind-picture",
    b"\xff\xd8\xff": "reader-kind-picture",
}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    ValueError,
    NotImplementedError,
    OverflowError,
    OSError,
)
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EMFILE, errno.ENOENT)

Found = Iterator[Member | RefusedFile]


def is_junk(name: str) -> bool:
    """Whether a path is something an operating system or an office program left behind."""
    parts = name.replace("\\", "/").casefold().split("/")
    return not _JUNK.isdisjoint(parts) or parts[-1].startswith(("~$", "._", ".~lock."))


def members(path: Path, name: str, scratch: Path) -> Found:
    """The data files in `path`, which the user knows as `name`, in a fixed order.

    A member or archive that cannot be opened comes as a `RefusedFile`, so the others still load.
    """
    if is_junk(name):
        return
    try:
        if not path.is_file():
            cause = Message("reader-not-file" if path.exists() else "reader-absent")
            yield RefusedFile(name, cause)
            return
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        yield RefusedFile(name, Message("reader-unreadable", why=system_reason(error)))
        return
    if size > limits.FILE_BYTES:
        yield _too_large(name)
        return
    room = min(max(size * limits.ARCHIVE_RATIO, limits.ARCHIVE_FREE_BYTES), limits.ARCHIVE_BYTES)
    yield from _Unpacker(scratch, room, limits.ARCHIVE_MEMBERS).unpack(Member(name, path), 0)


@dataclass
class _Unpacker:
    """Unpacks one file on disk, with one allowance for all the archives nested in it."""

    scratch: Path
    bytes_left: int
    members_left: int

    def unpack(self, member: Member, depth: int) -> Found:
        with member.path.open("rb") as file:
            start = file.read(8)
        try:
            if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield from self._zip(member, depth)
            elif start.startswith(b"\x1f\x8b"):
                _check_depth(member, depth)
                path = self._copy(member.name, _gunzipped(member))
                yield from self.unpack(replace(member, path=path), depth + 1)
            elif kind := next((k for mark, k in _NOT_READ.items() if start.startswith(mark)), None):
                yield RefusedFile(member.name, Message("reader-not-read", kind=Message(kind)))
            else:
                yield member
        except RefusedFile as refusal:
            yield refusal
        except _DAMAGE as error:
            yield _damaged(member.name, error)

    def _zip(self, member: Member, depth: int) -> Found:
        _check_directory(member)
        with zipfile.ZipFile(member.path) as archive:
            if "xl/workbook.xml" in archive.namelist():
                from deltakw.feeds import workbook  # openpyxl is slow to import

                self._spend(member.name, sum(entry.file_size for entry in archive.infolist()))
                yield from workbook.sheets(member, archive, self.scratch)
                return
            _check_depth(member, depth)
            entries = [(_name_of(entry), entry) for entry in archive.infolist()]
            entries = [(n, e) for n, e in entries if not n.endswith("/") and not is_junk(n)]
            self.members_left -= len(entries)
            if self.members_left < 0:
                raise _too_many(member.name)
            if not entries:
                raise RefusedFile(member.name, Message("reader-empty-zip"))
            if sum(entry.file_size for _, entry in entries) > self.bytes_left:
                raise _expands(member.name)
            for inner, entry in sorted(entries, key=lambda pair: pair[0]):
                name = f"{member.name}/{inner}"
                try:
                    path = self._extract(name, archive, entry)
                except RefusedFile as refusal:
                    yield refusal
                except _DAMAGE as error:
                    yield _damaged(name, error)
                else:
                    yield from self.unpack(Member(name, path), depth + 1)

    def _extract(self, name: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Path:
        if entry.flag_bits & 1:
            raise RefusedFile(name, Message("reader-password"))
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise RefusedFile(name, Message("reader-compression"))
        if entry.file_size > limits.FILE_BYTES:
            raise _too_large(name)
        with archive.open(entry) as stream:
            return self._copy(name, iter(lambda: stream.read(limits.MIB), b""))

    def _copy(self, name: str, pieces: Iterator[bytes]) -> Path:
        handle, path = mkstemp(dir=self.scratch, prefix="member-")
        try:
            with os.fdopen(handle, "wb") as target:
                for data in pieces:
                    self._spend(name, len(data))
                    if target.tell() + len(data) > limits.FILE_BYTES:
                        raise _too_large(name)
                    target.write(data)
        except BaseException:
            os.unlink(path)
            raise
        return Path(path)

    def _spend(self, name: str, size: int) -> None:
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise _expands(name)


def _gunzipped(member: Member) -> Iterator[bytes]:
    """A gzip's content. It states no size that can be trusted, so it is watched as it grows."""
    with member.path.open("rb") as packed, gzip.open(packed) as stream:
        while data := stream.read(limits.MIB):
            if stream.tell() > max(packed.tell() * limits.ARCHIVE_RATIO, limits.ARCHIVE_FREE_BYTES):
                raise _expands(member.name)
            yield data


def _name_of(entry: zipfile.ZipInfo) -> str:
    """A member's name. Japanese Windows writes CP932, and macOS UTF-8, without saying so."""
    name = entry.orig_filename
    if not entry.flag_bits & 0x800:
        for encoding in ("utf-8", "cp932"):
            with suppress(UnicodeError):
                name = entry.orig_filename.encode("cp437").decode(encoding)
                break
    return "".join("?" if c < " " else c for c in name.replace("\\", "/")).lstrip("/")


def _check_directory(member: Member) -> None:
    """Refuse a zip whose list of members alone would fill the memory."""
    with member.path.open("rb") as file:
        file.seek(max(member.path.stat().st_size - 66 * limits.KIB, 0))
        end = file.read()
    place = end.rfind(b"PK\x05\x06")
    if place >= 0:
        is_zip64 = place >= 76 and end.startswith(b"PK\x06\x06", place - 76)
        layout, start = ("<40xQ", place - 76) if is_zip64 else ("<12xI", place)
        if struct.unpack_from(layout, end, start)[0] > limits.ARCHIVE_DIRECTORY_BYTES:
            raise _too_many(member.name)


def _check_depth(member: Member, depth: int) -> None:
    if depth >= limits.ARCHIVE_DEPTH:
        raise RefusedFile(member.name, Message("reader-nested", limit=limits.ARCHIVE_DEPTH))


def _too_large(name: str) -> RefusedFile:
    return RefusedFile(name, Message("reader-too-large", size=limits.in_words(limits.FILE_BYTES)))


def _too_many(name: str) -> RefusedFile:
    return RefusedFile(name, Message("reader-many-members", limit=limits.ARCHIVE_MEMBERS))


def _expands(name: str) -> RefusedFile:
    cause = Message(
        "reader-expands", ratio=limits.ARCHIVE_RATIO, size=limits.in_words(limits.ARCHIVE_BYTES)
    )
    return RefusedFile(name, cause)


def _damaged(name: str, error: Exception) -> RefusedFile:
    """The refusal of a broken archive. A fault of our own disk is not the file's."""
    if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
        raise error
    return RefusedFile(name, Message("reader-damaged-archive", why=repr(str(error)[:100])))
