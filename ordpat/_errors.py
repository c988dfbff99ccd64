"""The package's exception and warnings, and the helpers that raise them well."""

import importlib
import os
import sys
import warnings
from types import FrameType, ModuleType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class InfeasibleTestError(ValueError):
    """The series cannot be tested: it is constant, monotone, all missing or too short."""


class InfeasibleTestWarning(UserWarning):
    """Some series of a batch cannot be tested; their results are NaN and ``status`` says why."""


class TiesWarning(UserWarning):
    """There are enough ties for a position-based tie rule to bias the test."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def import_optional(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{purpose} needs {package}: run `pip install {package}` (ordpat's '{extra}' extra)"
        ) from error
