"""One quantity for each test, with what a plot or a list of it needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ordpat._typing import Array
from ordpat.records import Records


@dataclass(frozen=True, eq=False)
class Display:
    records: Records
    title: str
    quantity: str
    values: Array  # flat, as are the others
    alpha: float
    interval: tuple[Array, Array] | None = None
    adjusted: Array | None = None  # p-values
    adjustment: str = ""
    is_signed: bool = False  # both signs mean something
    has_zero: bool = True  # zero means that there is nothing
    zero: float = 0  # what stands for it: a half, for the share of falls
    terms: Mapping[str, str] = field(default_factory=dict)  # a regression's, in words
