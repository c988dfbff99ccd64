"""Keeping numpy's linear algebra on one thread while we run threads of our own.

On the small matrices of a batch, its threads only wait for each other and for ours.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

# The limit is the whole process's, so the first call to enter sets it and the last lifts it.
_lock, _limit, _callers = threading.Lock(), ExitStack(), set[object]()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    caller = object()
    with _lock:
        if not _callers:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _callers.add(caller)
    try:
        yield
    finally:
        with _lock:
            _callers.remove(caller)
            if not _callers:
                _limit.close()
