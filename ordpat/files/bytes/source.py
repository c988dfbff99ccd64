"""From a path or a stream to bytes, which stay on disk where they can."""

import bz2
import gzip
import io
import lzma
import os
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

_SPREADSHEET = "the file is a spreadsheet workbook: save the sheet as CSV"


class FileBytes:
    """A file that slices as bytes do. Unlike a memory map, it never counts as memory in use."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, os.fstat(file.fileno()).st_size
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(self._size)
        with self._lock:
            self._file.seek(start)
            return self._file.read(max(stop - start, 0))


Bytes: TypeAlias = bytes | FileBytes


@contextmanager
def opened(path: Any) -> Iterator[Bytes | str]:
    """The content, decompressed according to its first bytes. A text stream gives text."""
    if hasattr(path, "read"):
        yield _unpacked(path.read())
    elif isinstance(path, str | os.PathLike):
        with Path(path).expanduser().open("rb") as file:
            yield _unpacked(FileBytes(file) if file.seekable() else file.read())
    else:
        raise TypeError(f"path must be a file name or an open file, not {type(path).__name__}")


def _unpacked(content: Bytes | str) -> Bytes | str:
    if isinstance(content, str):
        return content
    try:
        return _decompress(content)
    except (
        OSError,
        EOFError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise ValueError(
            f"cannot decompress the file ({error}): fetch or unpack it again"
        ) from None


def _decompress(content: Bytes) -> Bytes:
    head = content[:10]
    if head.startswith(b"\x1f\x8b"):
        return gzip.decompress(content[:])
    if head.startswith(b"BZh") and head[4:] == b"1AY&SY":
        return bz2.decompress(content[:])
    if head.startswith(b"\xfd7zXZ\0"):
        return lzma.decompress(content[:])
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(_SPREADSHEET)
    if not head.startswith(b"PK\x03\x04"):
        return content
    with zipfile.ZipFile(io.BytesIO(content[:])) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise ValueError(_SPREADSHEET)
        if len(names) != 1:
            raise ValueError(f"the archive holds {len(names)} files: unpack the one to be read")
        return archive.read(names[0])
