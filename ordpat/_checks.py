"""Checks of single arguments. Each returns the value in its plain Python form."""

import operator
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np

from ordpat._typing import Seed


def whole(value: Any) -> Any:
    """4.0 as 4, since R writes its numbers as floats. Anything else stays as it is."""
    number = value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value
    return int(number) if isinstance(number, float | np.floating) and number.is_integer() else value


def integer(value: Any, name: str, minimum: int | None = 1) -> int:
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    try:
        number = operator.index(whole(value))
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if minimum is not None and number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {number}")
    return int(number)


def axis(value: Any, ndim: int, name: str) -> int:
    number = integer(value, name, minimum=None)
    if not -ndim <= number < ndim:
        raise ValueError(f"{name}={number} does not exist in data with {ndim} dimension(s)")
    return number % ndim


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def choice(value: Any, name: str, allowed: Collection[str]) -> str:
    if isinstance(value, str) and value in allowed:
        return str(value)
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def level(alpha: Any) -> float:
    if not is_number(alpha):
        raise TypeError(f"alpha must be a number between 0 and 1, such as 0.05, not {alpha!r}")
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie strictly between 0 and 1, such as 0.05, not {alpha!r}")
    return float(alpha)


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(whole(rng))
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a non-negative integer or a numpy Generator, not {rng!r}"
        ) from None
