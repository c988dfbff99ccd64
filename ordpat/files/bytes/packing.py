"""Compressed files and archives, within a limit on what they unpack to."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from typing import Any

from ordpat.data import limits
from ordpat.files.bytes.source import Bytes, stream

MOST_UNPACKED = 2 << 30  # bytes; a quarter of the memory, where that is less
_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh.1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_PIECE = 1 << 22


def _limit() -> float:
    return min(MOST_UNPACKED, limits.memory() / 4)


def check_unpacked(size: float) -> None:
    if size > _limit():
        raise ValueError(
            f"the file unpacks to more than the limit of {_limit() / 2**30:.2g} GiB: unpack it "
            "yourself or save it as CSV, since a plain file has no limit"
        )


def members(content: Bytes) -> list[str]:
    """Of a zip archive, such as a workbook, once its size is checked. None of any other file."""
    if content[:4] != b"PK\x03\x04":
        return []
    with zipfile.ZipFile(stream(content)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        return [x for x in archive.namelist() if not x.endswith("/") and "__MACOSX" not in x]


def unpacked(content: Bytes) -> Bytes:
    """By the first bytes, whatever the name. An archive of several files stays as it is."""
    try:
        for mark, opener in _OPENERS.items():
            if re.match(mark, content[:10]):
                return _decompressed(opener, content[:])
        if len(names := members(content)) == 1 and not names[0].endswith(".npy"):
            with zipfile.ZipFile(stream(content)) as archive:
                return archive.read(names[0])
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as why:
        raise ValueError(f"cannot decompress the file ({why}): fetch or unpack it again") from None
    return content


class _Trickle(io.BytesIO):
    """Gives little at a time, so that its position shows how much has been unpacked."""

    def read(self, size: Any = -1) -> bytes:
        return super().read(min(size, max(len(self.getvalue()) // 64, 64)))


def _decompressed(opener: Any, packed: bytes) -> bytes:
    """A stream states no size. Past an eighth of the limit, the pace so far foretells it."""
    source, out = _Trickle(packed), io.BytesIO()
    with opener(source) as file:
        while piece := file.read(_PIECE):
            size = out.tell() + out.write(piece)
            foretold = size * len(packed) / source.tell() if size > _limit() / 8 else 0
            check_unpacked(max(size, foretold / 2))
    return out.getvalue()
