"""The code that called the package. Called from R, or from C, there is none."""

import inspect
import os
from types import FrameType
from typing import Any

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


def first_outside() -> tuple[FrameType | None, int]:
    """The nearest frame outside the package, and how many calls lie between."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def caller_scope() -> dict[str, Any]:
    """The names that a formula may use."""
    frame = first_outside()[0]
    return {} if frame is None else {**frame.f_globals, **frame.f_locals}
