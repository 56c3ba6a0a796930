"""Named runs of bytes, in memory or on disk, and the unpacking of archives into them.

A name is only ever a label: no name that comes with the bytes is used as a path.
"""

import bz2
import gzip
import io
import lzma
import tarfile
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import zstandard

from trailscope.errors import TrailscopeError
from trailscope.reading import limits

BLOCK = 1 << 22
_IN_MEMORY = 1 << 26
_STREAMS: dict[bytes, tuple[str, Callable[[Any], Any]]] = {
    b"\x1f\x8b": ("gzip", lambda file: gzip.GzipFile(fileobj=file)),
    b"\xfd7zXZ\0": ("xz", lzma.LZMAFile),
    **{b"BZh%d1AY&SY" % level: ("bzip2", bz2.BZ2File) for level in range(1, 10)},
}
_ZSTD = (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")
_ZSTD_BITE = 1 << 10  # unpacks to 32 MB at most
_PACKED_SUFFIXES = (".gz", ".gzip", ".zst", ".zstd", ".bz2", ".xz")
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@dataclass(frozen=True)
class Blob:
    name: str
    size: int
    fetch: Callable[[int, int], bytes]
    """The bytes from an offset, of a length, both within `size`."""
    packed: bool = False
    """Whether it came out of an archive with several members, where unrelated files are to be expected."""

    @classmethod
    def of(cls, name: str, data: bytes) -> "Blob":
        return cls(name, len(data), lambda start, count: data[start : start + count])

    @classmethod
    def at(cls, path: Path, name: str = "") -> "Blob":
        try:
            with path.open("rb") as file:
                if not path.is_file():  # a pipe can be read only once
                    return cls.of(name or path.name, file.read(limits.INPUT_BYTES.value + 1))
            return cls(name or path.name, path.stat().st_size, partial(_from_disk, path))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise TrailscopeError(f"Cannot open {str(path)[:200]}: {cause}. Give the path of a local file.") from None

    @classmethod
    def unfollowed(cls, name: str) -> "Blob":
        """A link or a device in a folder or archive. It has no bytes, and so is named as passed over."""
        return cls(name, 0, _no_bytes, packed=True)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        """The name with its folders and without its extension."""
        return self.name[: len(self.name) - len(self.suffix)]

    def read(self, start: int = 0, count: int | None = None) -> bytes:
        left = self.size - start
        return self.fetch(start, left if count is None else min(count, left)) if left > 0 else b""

    def blocks(self, start: int = 0, size: int = BLOCK) -> Iterator[bytes]:
        return (self.read(offset, size) for offset in range(start, self.size, size))

    def open(self) -> io.BufferedReader:
        return io.BufferedReader(_Cursor(self))


def _no_bytes(start: int, count: int) -> bytes:
    return b""


def _from_disk(path: Path, start: int, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(count)


class _Cursor(io.RawIOBase):
    def __init__(self, blob: Blob) -> None:
        self._blob, self._at = blob, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        target = offset + (0, self._at, self._blob.size)[whence]
        if target < 0:
            raise OSError("seek before the start")
        self._at = target
        return target

    def readinto(self, buffer: Any) -> int:
        data = self._blob.read(self._at, len(buffer))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


class Store:
    """Scratch space for one reading: memory, then a nameless temporary file. It enforces the limits on unpacking."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._lock = threading.Lock()
        self._end = self._given = self._unpacked = self._members = 0
        self.packings: dict[str, None] = {}
        """The kinds of compression and archive that were met, in order."""

    def close(self) -> None:
        self._file.close()

    def keep(self, name: str, blocks: Iterable[bytes], packed: bool = False) -> Blob:
        base = self._end
        for block in blocks:
            with self._lock:
                self._file.seek(self._end)
                self._end += self._file.write(block)
        return Blob(name, self._end - base, lambda start, count: self._fetch(base + start, count), packed)

    def _fetch(self, start: int, count: int) -> bytes:
        with self._lock:
            self._file.seek(start)
            return self._file.read(count)

    def unpack(self, blob: Blob) -> list[Blob]:
        """The plain files in `blob`, which may be one itself."""
        self._given += blob.size
        try:
            return list(self._unpack(blob, 1))
        except TrailscopeError:
            raise
        except (*_DAMAGE, tarfile.TarError, zstandard.ZstdError) as error:
            raise TrailscopeError(
                f"{blob.name} cannot be unpacked: it is damaged, cut short or locked ({str(error)[:80]}). "
                "Fetch it again, or unpack it yourself."
            ) from None

    def check(self, more: int, unread: int = 0) -> None:
        """Refuse if this many more unpacked bytes would pass a limit. Packed bytes count once they have been read."""
        total = self._unpacked + more
        limits.UNPACKED_BYTES.check(total)
        if total > limits.FREE_UNPACKED_BYTES:
            limits.PACKING_RATIO.check(-(-total // max(self._given - unread, 1)))

    def _counted(self, blocks: Iterable[bytes], unread: Callable[[], int] | None = None) -> Iterator[bytes]:
        for block in blocks:
            self.check(len(block), unread() if unread else 0)
            self._unpacked += len(block)
            yield block

    def _unpack(self, blob: Blob, depth: int) -> Iterator[Blob]:
        head = blob.read(0, 512)
        packing, opener = next((way for magic, way in _STREAMS.items() if head.startswith(magic)), ("zstd", None))
        if opener or head.startswith(_ZSTD):
            name = blob.stem if blob.suffix in _PACKED_SUFFIXES else blob.name
            file = blob.open()
            blocks = _drained(opener(file)) if opener else _zstd_blocks(file)
            unread = (lambda: blob.size - file.tell()) if depth == 1 else None
            members: Iterable[Blob] = [self.keep(name, self._counted(blocks, unread), blob.packed)]
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not _is_office_document(blob):
            packing, members = "zip", self._zip_members(blob, depth)
        elif head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
            packing, members = "tar", self._tar_members(blob)
        else:
            yield blob
            return
        limits.NESTING.check(depth)
        self.packings[packing] = None
        for member in members:
            yield from self._unpack(member, depth + 1)

    def _zip_members(self, blob: Blob, depth: int) -> Iterator[Blob]:
        with zipfile.ZipFile(blob.open()) as archive:
            self._members += len(archive.infolist())
            limits.MEMBERS.check(self._members)
            entries = [entry for entry in archive.infolist() if not entry.is_dir() and not is_litter(entry.filename)]
            self.check(sum(entry.file_size for entry in entries))
            for entry in sorted(entries, key=lambda entry: entry.filename):
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # zipfile inflates the other methods without bound, whatever size the entry declares.
                    raise TrailscopeError(f"{blob.name} uses a rare compression method. Zip it again with Deflate.")
                name = entry.filename if depth == 1 else f"{blob.stem}/{entry.filename}"
                yield self.keep(name, self._counted(_drained(archive.open(entry))), blob.packed or len(entries) > 1)

    def _tar_members(self, blob: Blob) -> Iterator[Blob]:
        with tarfile.open(fileobj=blob.open(), mode="r:") as archive:
            for entry in archive:
                self._members += 1
                limits.MEMBERS.check(self._members)
                if entry.isdir() or is_litter(entry.name):
                    continue
                if entry.isreg():
                    yield self.keep(entry.name, self._counted(_drained(archive.extractfile(entry))), packed=True)
                else:
                    yield Blob.unfollowed(entry.name)
            if blob.read(archive.offset, tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise EOFError("no end of archive")  # tarfile takes a damaged header for the end


def is_litter(name: str) -> bool:
    """Whether a file manager, not a person, made this file."""
    parts = PurePosixPath(name.lower()).parts or (".",)
    return "__macosx" in parts or parts[-1].startswith((".", "~$")) or parts[-1] in ("thumbs.db", "desktop.ini")


def _is_office_document(blob: Blob) -> bool:
    with zipfile.ZipFile(blob.open()) as archive:
        names = set(archive.namelist())
    return not names.isdisjoint(["xl/workbook.xml", "[Content_Types].xml"]) or {"mimetype", "content.xml"} <= names


def _drained(file: Any) -> Iterator[bytes]:
    with file:
        while block := file.read(BLOCK):
            yield block


def _zstd_blocks(file: io.BufferedReader) -> Iterator[bytes]:
    """Frame by frame, because the library's stream reader takes a file that is cut short for a whole one."""
    frame = zstandard.ZstdDecompressor().decompressobj()
    while bite := file.read(_ZSTD_BITE):
        while bite:
            if frame.eof:
                frame = zstandard.ZstdDecompressor().decompressobj()
            if block := frame.decompress(bite):
                yield block
            bite = frame.unused_data if frame.eof else b""
    if not frame.eof:
        raise EOFError("the last frame is unfinished")
