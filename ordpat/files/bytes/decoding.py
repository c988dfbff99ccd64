"""From bytes to lines of text."""

import codecs
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import numpy as np

from ordpat._errors import warn
from ordpat.core.batch import thread_count
from ordpat.files.bytes.source import Bytes

_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 1 << 17
_WORTH_THREADS, _MOST_THREADS = 1 << 21, 8
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Text:
    """A stretch of whole lines, in an encoding where ASCII bytes mean ASCII alone."""

    content: Bytes
    encoding: str
    start: int
    stop: int
    first_line: int = 1

    def line_end(self, position: int) -> int:
        """Just past the first line feed from ``position`` on."""
        while position < self.stop:
            found = self.content[position : min(position + 1024, self.stop)].find(b"\n")
            if found >= 0:
                return position + found + 1
            position += 1024
        return self.stop

    def _block_ends(self, size: int) -> Iterator[tuple[int, int]]:
        start = self.start
        while start < self.stop:
            yield start, (start := self.line_end(start + size))

    def blocks(self) -> Iterator[bytes]:
        """Whole lines, some at a time."""
        return (self.content[start:stop] for start, stop in self._block_ends(_BLOCK))

    def map(self, work: Callable[[int, bytes], Result], size: int) -> list[Result]:
        """``work`` on the position and bytes of blocks of whole lines, on threads if it pays."""

        def job(ends: tuple[int, int]) -> Result:
            return work(ends[0], self.content[ends[0] : ends[1]])

        if self.stop - self.start < _WORTH_THREADS:
            return list(map(job, self._block_ends(size)))
        with ThreadPoolExecutor(min(thread_count(None), _MOST_THREADS), "ordpat") as pool:
            return list(pool.map(job, self._block_ends(size)))

    def count_lines(self, start: int, stop: int) -> int:
        return sum(block.count(b"\n") for block in replace(self, start=start, stop=stop).blocks())

    def between(self, start: int, stop: int) -> "Text":
        first_line = self.first_line + self.count_lines(self.start, start)
        return replace(self, start=start, stop=stop, first_line=first_line)

    def skip(self, nlines: int) -> "Text":
        start = self.start
        for _ in range(nlines):
            if (start := self.line_end(start)) == self.stop:
                break
        return replace(self, start=start, first_line=self.first_line + nlines)

    def lines(self, start: int, stop: int) -> list[str]:
        text = self.content[start:stop].decode(self.encoding, "replace").replace("\r\n", "\n")
        return text.removesuffix("\n").split("\n")


def decode(content: Bytes | str, encoding: str | None) -> Text:
    """The content as it lies, if its bytes allow; else a copy in UTF-8."""
    if isinstance(content, str):
        content, encoding = content.encode(errors="replace"), "utf-8"
    stated = encoding or _evident_encoding(content[:4096])
    try:
        encoding = codecs.lookup(encoding := stated or "utf-8").name.removesuffix("-sig")
        if not _keeps_ascii(encoding):
            content, encoding = content[:].decode(encoding).encode(), "utf-8"
        start = 0
        while encoding == "utf-8" and content[start : start + 3] == codecs.BOM_UTF8:
            start += 3
        tail = content[-1024:]
        text = Text(content, encoding, start, len(content) - len(tail) + len(tail.rstrip(b"\x1a")))
        has_lone_returns = False
        for block in text.blocks():
            if b"\0" in block:
                raise ValueError("the file is neither text nor a known format: export it as CSV")
            if not block.isascii():
                block.decode(encoding)
            if b"\r" in block:
                letters = np.frombuffer(block + b" ", np.uint8)
                has_lone_returns |= bool(((letters[:-1] == 13) & (letters[1:] != 10)).any())
    except (UnicodeError, LookupError) as error:
        if not stated:
            text = decode(content, encoding := _code_page(content))
            warn(
                f"the file is not UTF-8 and was read as {encoding}. The numbers do not depend on "
                "that; if names look wrong, name its encoding (--encoding)"
            )
            return text
        raise ValueError(
            f"cannot read the file as {encoding} ({error}): name its encoding (--encoding)"
        ) from None
    if not has_lone_returns:
        return text
    content = content[text.start : text.stop].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Text(content, encoding, 0, len(content))


def _keeps_ascii(encoding: str) -> bool:
    is_known = re.fullmatch(r"utf-8|ascii|cp(125\d|437|8\d\d)|(iso8859|koi8|mac)-.*", encoding)
    return bool(is_known) and "0,\n".encode(encoding) == b"0,\n"


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2], head[1::2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _code_page(content: Bytes) -> str:
    """Detectors need whole foreign words; a few accents among ASCII are taken as Western."""
    from charset_normalizer import from_bytes

    blocks = (x for x in Text(content, "", 0, len(content)).blocks() if not x.isascii())
    foreign = (line for block in blocks for line in block.splitlines() if not line.isascii())
    lines = b"\n".join(islice(foreign, 200))
    best = from_bytes(lines).best() if re.search(rb"[\x80-\xff]{3}", lines) else None
    if best is not None and "0,\n".encode(best.encoding) == b"0,\n":
        return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", lines) else "cp1252"
