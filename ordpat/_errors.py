"""The package's exception and warnings, and the helpers that raise them well."""

import importlib
import warnings
from types import ModuleType

from ordpat._caller import first_outside


class InfeasibleTestError(ValueError):
    """The series cannot be tested: it is constant, monotone, all missing or too short.

    It is a ``ValueError``, and is also raised when a term of a group test cannot be estimated.

    See Also
    --------
    InfeasibleTestWarning : What a batch gives in its place.

    Examples
    --------
    >>> import ordpat
    >>> ordpat.OrdinalSymmetryTest(range(100)).fit()
    Traceback (most recent call last):
    ordpat._errors.InfeasibleTestError: endog cannot be tested: it is monotone...
    """


class InfeasibleTestWarning(UserWarning):
    """Some series of a batch cannot be tested; their results are NaN and ``status`` says why.

    It is given once for the whole call.

    See Also
    --------
    InfeasibleTestError : What a single series raises.

    Examples
    --------
    >>> import ordpat, warnings
    >>> with warnings.catch_warnings(action="ignore", category=ordpat.InfeasibleTestWarning):
    ...     ordpat.OrdinalSymmetryTest([range(99), [0] * 99], axis=1).fit().status.tolist()
    ['monotone', 'constant']
    """


class TiesWarning(UserWarning):
    """Enough ties are broken by position, or by a model's fitted values, to bias the result.

    See Also
    --------
    OrdinalSymmetryTest : Its option ``ties`` chooses the rule.

    Examples
    --------
    >>> import ordpat, warnings
    >>> rounded = ordpat.simulate.process("rounded", 1000, rng=0)
    >>> with warnings.catch_warnings(action="error", category=ordpat.TiesWarning):
    ...     ordpat.OrdinalSymmetryTest(rounded, ties="first").fit()
    Traceback (most recent call last):
    ordpat._errors.TiesWarning: ties='first' breaks ties by position...
    """


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first caller outside the package."""
    warnings.warn(message, category, stacklevel=first_outside()[1])


def import_optional(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(
            f"{purpose} needs {package}: run `pip install {package}` (ordpat's '{extra}' extra)"
        ) from error
