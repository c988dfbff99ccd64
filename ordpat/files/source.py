"""From a path or a stream to bytes, and from bytes to text."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from ordpat._errors import warn

_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPREADSHEET = "the file is a spreadsheet workbook: save the sheet as CSV"


def read_bytes(path: Any) -> bytes | str:
    """The content, decompressed according to its first bytes. A text stream gives text."""
    if isinstance(path, str | os.PathLike):
        content = Path(path).expanduser().read_bytes()
    elif hasattr(path, "read"):
        content = path.read()
    else:
        raise TypeError(f"path must be a file name or an open file, not {type(path).__name__}")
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


def _decompress(content: bytes) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        return gzip.decompress(content)
    if content.startswith(b"BZh") and content[4:10] == b"1AY&SY":
        return bz2.decompress(content)
    if content.startswith(b"\xfd7zXZ\0"):
        return lzma.decompress(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(_SPREADSHEET)
    if not content.startswith(b"PK\x03\x04"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise ValueError(_SPREADSHEET)
        if len(names) != 1:
            raise ValueError(f"the archive holds {len(names)} files: unpack the one to be read")
        return archive.read(names[0])


def decode(content: bytes | str, encoding: str | None) -> str:
    if isinstance(content, bytes):
        encoding = encoding or _detect(content)
        try:
            content = content.decode(encoding)
        except (UnicodeError, LookupError) as error:
            raise ValueError(
                f"cannot read the file as {encoding} ({error}): name its encoding (--encoding)"
            ) from None
    if "\0" in content:
        raise ValueError("the file is neither text nor EDF/BDF: export it as CSV")
    return content.lstrip("\ufeff").rstrip("\x1a")


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:4096:2], content[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    if b"\0" in content:
        return "latin-1"  # binary, which the caller reports
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        encoding = _code_page(content)
        warn(
            f"the file is not UTF-8 and was read as {encoding}. The numbers do not depend on that; "
            "if names look wrong, name its encoding (--encoding)"
        )
        return encoding
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Detectors need whole foreign words; a few accents among ASCII are taken as Western."""
    from charset_normalizer import from_bytes

    lines = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    best = from_bytes(lines).best() if re.search(rb"[\x80-\xff]{3}", lines) else None
    if best is not None and "0,\n".encode(best.encoding) == b"0,\n":
        return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", lines) else "cp1252"
