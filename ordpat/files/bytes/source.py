"""From a path or a stream to bytes, which stay on disk where they can."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias


class FileBytes:
    """A file that slices as bytes do. Unlike a memory map, it never counts as memory in use."""

    def __init__(self, file: BinaryIO) -> None:
        self.file, self._size = file, os.fstat(file.fileno()).st_size
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(self._size)
        with self._lock:
            self.file.seek(start)
            return self.file.read(max(stop - start, 0))


Bytes: TypeAlias = bytes | FileBytes


@contextmanager
def opened(path: Any) -> Iterator[Bytes | str]:
    """The content as it is. A text stream gives text."""
    if hasattr(path, "read"):
        yield path.read()
    elif isinstance(path, str | os.PathLike):
        with Path(path).expanduser().open("rb") as file:
            yield FileBytes(file) if file.seekable() else file.read()
    else:
        raise TypeError(f"path must be a file name or an open file, not {type(path).__name__}")


def stream(content: Bytes) -> BinaryIO:
    """For a library to read from the start."""
    file = content.file if isinstance(content, FileBytes) else io.BytesIO(content)
    file.seek(0)
    return file
