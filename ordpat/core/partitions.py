"""Partitions of the patterns into classes that a symmetry makes equally likely.

Released pickles name this module, so it must not move.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from ordpat import _checks
from ordpat._docs import documented
from ordpat._typing import Array
from ordpat.core.patterns import check_order, pattern_index, pattern_labels, rank_vectors

SYMMETRIES = ("reversal", "reflection", "gaussian", "uniform")
_EXAMPLE = '[["123", "321"], ["132", "231"]]'


@documented
class Partition:
    """Classes of patterns that are equally likely under the null hypothesis.

    Parameters
    ----------
    classes : iterable of iterables of patterns
        A pattern is a label such as ``"231"`` or a sequence such as ``(2, 3, 1)``, counted from 1.
        Patterns that are not named are classes of their own.
    convention : {"rank", "argsort"}
        Whether the patterns given are rank vectors or sorting permutations. The values
        ``(5.0, 6.3, 2.9)`` have ranks 231 and sorting permutation 312. Output is always in ranks.

    See Also
    --------
    OrdinalSymmetryTest : Takes a partition as its ``symmetry``.

    References
    ----------
    $Betken2026

    Examples
    --------
    >>> from ordpat import Partition
    >>> Partition.named("reversal", 3).classes
    (('123', '321'), ('132', '231'), ('213', '312'))
    >>> Partition([["132", (3, 1, 2)]], convention="argsort")
    Partition([['132', '231']])
    """

    __slots__ = ("_class_of", "_name", "_order")
    _class_of: bytes  # hashable and immutable; `class_index` gives the array
    _name: str
    _order: int

    def __init__(
        self, classes: Iterable[Iterable[str | Sequence[int]]], *, convention: str = "rank"
    ) -> None:
        _checks.choice(convention, "convention", ("rank", "argsort"))
        groups = [[_parse_pattern(p) for p in _members(group)] for group in _members(classes)]
        order = _common_order(groups)
        keys = np.arange(len(pattern_labels(order)))
        for group in groups:
            vectors = np.array(group)
            members = pattern_index(vectors if convention == "rank" else vectors.argsort(axis=1))
            keys[members] = members.min()
        self._assign("custom", order, keys)

    @classmethod
    def named(cls, symmetry: str, order: int = 3) -> "Partition":
        """The partition of a named symmetry.

        Parameters
        ----------
        symmetry : {"reversal", "reflection", "gaussian", "uniform"}
            A class holds a pattern and its time reversal, its upside-down image, both, or all.
        $order

        Returns
        -------
        Partition
            Its `name` is ``symmetry``.
        """
        return _named(_checks.choice(symmetry, "symmetry", SYMMETRIES), check_order(order))

    def _assign(self, name: str, order: int, keys: Array) -> None:
        self._name, self._order = name, order
        self._class_of = np.unique(keys, return_inverse=True)[1].astype(np.int64).tobytes()

    @property
    def name(self) -> str:
        """The name of the symmetry, or ``"custom"``."""
        return self._name

    @property
    def order(self) -> int:
        """The length of the patterns."""
        return self._order

    @property
    def classes(self) -> tuple[tuple[str, ...], ...]:
        """Every class, as pattern labels in lexicographic order."""
        members: dict[int, list[str]] = {}
        for label, key in zip(pattern_labels(self._order), class_index(self), strict=True):
            members.setdefault(key, []).append(label)
        return tuple(map(tuple, members.values()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Partition) and self._class_of == other._class_of

    def __hash__(self) -> int:
        return hash(self._class_of)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._name == "custom":
            return Partition, (self.classes,)
        return Partition.named, (self._name, self._order)

    def __repr__(self) -> str:
        if self._name == "custom":
            return f"Partition({[list(group) for group in self.classes if len(group) > 1]})"
        return f"Partition.named({self._name!r}, {self._order})"


def class_index(partition: Partition) -> Array:
    """The class of each pattern."""
    return np.frombuffer(partition._class_of, dtype=np.int64)


@cache
def _named(name: str, order: int) -> Partition:
    ranks = rank_vectors(order)
    backwards, reflected = ranks[:, ::-1], order - 1 - ranks
    orbit = {
        "reversal": [ranks, backwards],
        "reflection": [ranks, reflected],
        "gaussian": [ranks, backwards, reflected, reflected[:, ::-1]],
        "uniform": [np.sort(ranks, axis=1)],
    }[name]
    partition = object.__new__(Partition)
    partition._assign(name, order, np.min([pattern_index(image) for image in orbit], axis=0))
    return partition


def _members(collection: Any) -> list[Any]:
    if isinstance(collection, str | bytes | Mapping) or not isinstance(collection, Iterable):
        raise TypeError(
            f"symmetry must be a name, a Partition or a list of classes such as {_EXAMPLE}; "
            f"found {collection!r} where a list was expected"
        )
    return list(collection)


def _parse_pattern(pattern: Any) -> tuple[int, ...]:
    try:
        if isinstance(pattern, str):
            ranks = tuple(int(digit) for digit in pattern)
        else:
            ranks = tuple(_checks.integer(rank, "rank", minimum=None) for rank in pattern)
    except (TypeError, ValueError):
        raise ValueError(
            f"symmetry: {pattern!r} is not a pattern. Write each as a permutation such as '231' "
            f"or (2, 3, 1), inside a list of classes such as {_EXAMPLE}"
        ) from None
    if sorted(ranks) != list(range(1, len(ranks) + 1)):
        raise ValueError(
            f"symmetry: {pattern!r} is not a permutation of 1 to {len(ranks)}. "
            "Use each rank once, counting from 1"
        )
    return ranks


def _common_order(groups: list[list[tuple[int, ...]]]) -> int:
    """Check that the classes make a partition worth testing, and return its order."""
    orders = sorted({len(pattern) for group in groups for pattern in group})
    if len(orders) > 1:
        raise ValueError(f"symmetry mixes patterns of orders {orders}: use one order throughout")
    seen = set()
    for pattern in (pattern for group in groups for pattern in group):
        if pattern in seen:
            raise ValueError(
                f"symmetry names pattern {''.join(map(str, pattern))} more than once: classes "
                "must not overlap, so merge those that share it"
            )
        seen.add(pattern)
    if all(len(group) < 2 for group in groups):
        raise ValueError(
            f"symmetry leaves nothing to test: give a class of two or more patterns, as {_EXAMPLE}"
        )
    if not all(groups):
        raise ValueError("symmetry has an empty class: remove it")
    return check_order(orders[0])
