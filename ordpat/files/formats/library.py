"""Failures of the libraries that read binary formats, in words for the user."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """A damaged file makes them raise errors of nearly any type."""
    try:
        yield
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise ValueError(f"cannot read the file as {kind} ({cause}): save it again") from error
