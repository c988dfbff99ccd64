"""Putting rows in time order, in one series or within each of many."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ordpat._errors import warn
from ordpat._typing import Array

REVERSED_NOTE = "The data were newest first and were put in time order."
SHUFFLED_NOTE = "The data were out of order and were put in time order."
REPEATS_NOTE = "Some samples share a time stamp, and were taken in the order given."
_LONG_RUN, _INTERLEAVED = 20, 5  # rows in order, and cuts in them, for each step back
Indexer = Array | slice | None  # None where nothing needs to move


@dataclass(frozen=True, eq=False)
class Pieces:
    """Series that lie end to end along the rows."""

    starts: Array
    labels: pd.DataFrame | None = None  # a row for each

    def describe(self, piece: int) -> str:
        """A phrase for errors."""
        if self.labels is None:
            return ""
        return f" in group {', '.join(map(repr, self.labels.iloc[piece]))}"

    def within(self, steps: Array) -> Array:
        """A verdict on each step between rows, with those from one piece to the next set False."""
        steps[self.starts[1:] - 1] = False
        return steps

    def containing(self, row: int) -> int:
        return int(self.starts.searchsorted(row, side="right")) - 1


WHOLE = Pieces(np.zeros(1, np.int64))


def time_order(
    stamps: pd.Index, pieces: Pieces = WHOLE, may_repeat: bool = False
) -> tuple[Indexer, tuple[str, ...]]:
    """The indexer that sorts each piece by ``stamps``, and notes for the summary."""
    is_bad = stamps.isna() | (stamps.dtype.kind == "f" and np.isinf(stamps))
    if is_bad.any():
        row = int(is_bad.argmax())
        piece = pieces.containing(row)
        raise ValueError(
            f"a time stamp is missing{pieces.describe(piece)}, first at position "
            f"{row - pieces.starts[piece]} (counted from 0): fill it in, or remove the row"
        )
    keys = stamps.asi8 if hasattr(stamps, "asi8") and stamps.dtype != object else np.asarray(stamps)
    rises, falls = (pieces.within(moves) for moves in (keys[1:] > keys[:-1], keys[1:] < keys[:-1]))
    indexer: Indexer = None
    notes: tuple[str, ...] = ()
    if falls.any():
        notes = (SHUFFLED_NOTE if rises.any() else REVERSED_NOTE,)
        if len(pieces.starts) == 1 and not rises.any():
            indexer = slice(None, None, -1)
        else:
            sizes = np.diff(pieces.starts, append=len(keys))
            indexer = np.argsort(keys, kind="stable")
            piece_of = np.repeat(np.arange(len(sizes)), sizes)
            indexer = indexer[np.argsort(piece_of[indexer], kind="stable")]
        keys = keys[indexer]
    repeats = pieces.within(keys[1:] == keys[:-1])
    if not repeats.any():
        if isinstance(indexer, np.ndarray):
            _warn_of_interleaving(stamps, indexer, min(rises, falls, key=np.sum), pieces)
        return indexer, notes
    if may_repeat and not (rises.any() and falls.any()):
        return indexer, (*notes, REPEATS_NOTE)
    row = int(repeats.argmax())
    raise ValueError(
        f"duplicate time stamps{pieces.describe(pieces.containing(row))}, the first being "
        f"{(stamps if indexer is None else stamps[indexer])[row]}: for several series in one "
        "table, use a formula with groups such as 'y ~ 1 | id'; else correct the stamps, or leave "
        "them out to keep the order of the rows"
    )


def _warn_of_interleaving(stamps: pd.Index, indexer: Array, turns: Array, pieces: Pieces) -> None:
    """Long runs in order that overlap in time are seldom one series that was shuffled."""
    cuts = np.count_nonzero(pieces.within(np.abs(np.diff(indexer)) != 1))
    if 0 < _LONG_RUN * turns.sum() < len(stamps) and cuts > _INTERLEAVED * (turns.sum() + 1):
        warn(
            f"the stamps turn back at {stamps[int(turns.argmax()) + 1]}, and sorting interleaves "
            "the rows on each side. For several series in one table, use a formula with groups "
            "such as 'y ~ 1 | id'; if the clock was reset, correct the stamps, or leave them out "
            "to keep the order of the rows"
        )
