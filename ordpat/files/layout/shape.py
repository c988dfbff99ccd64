"""What the rows of a table have in common."""

import re
from collections import Counter
from collections.abc import Collection

from ordpat.files.cells import spelling
from ordpat.files.layout.dialect import Row, spread


class Shape:
    """The width and column kinds that most rows share."""

    def __init__(self, rows: list[Row], missing: Collection[str]) -> None:
        self.missing = missing
        sample = [row for row in spread(rows) if self.has_value(row)]
        if not sample:
            raise ValueError(
                "the file holds no numbers: check that it is the right file, and its separator"
            )
        common = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
        typical = [row.cells for row in rows if len(row.cells) == common]
        self.kinds = [self._kind(column) for column in zip(*typical, strict=True)]
        # Separators at the end of each line add no column.
        while len(self.kinds) > 1 and not any(row[len(self.kinds) - 1] for row in typical):
            self.kinds.pop()
        self.fields = common
        self.width = len(self.kinds)
        self.typed = [i for i, kind in enumerate(self.kinds) if kind not in ("text", "missing")]
        if not self.typed:
            raise ValueError("no column of the file is numeric: check its separator (--sep)")

    def has_value(self, row: Row) -> bool:
        return any(
            spelling.kind(cell, self.missing) not in ("text", "missing") for cell in row.cells
        )

    def _kind(self, column: tuple[str, ...]) -> str:
        present = [cell for cell in column[len(column) > 1 :] if cell.lower() not in self.missing]
        kinds = Counter(spelling.kind(cell, self.missing) for cell in spread(present, 100))
        return max(kinds, key=lambda kind: (kinds[kind], kind != "text"), default="missing")

    def fits(self, row: Row) -> bool:
        return len(row.cells) >= self.width and not any(row.cells[self.width :])

    def has_remark(self, row: Row) -> bool:
        """A whole row, and then words alone, such as "Provisional"."""
        more = row.cells[self.width :]
        is_whole = any(more) and self.is_clean(row._replace(cells=row.cells[: self.width]))
        return is_whole and self.kinds[-1] == "number" and not self.has_value(Row(0, more))

    def typed_kinds(self, row: Row) -> list[str]:
        padded = row.cells + [""] * self.width
        return [spelling.kind(padded[i], self.missing) for i in self.typed]

    def is_clean(self, row: Row) -> bool:
        return self.fits(row) and "text" not in self.typed_kinds(row)

    def is_damaged_data(self, row: Row) -> bool:
        """A row of data with a fault, to be reported and not mistaken for a title or a footer."""
        first = (row.cells + [""] * self.width)[self.typed[0]]
        if self.width == 1:
            return bool(re.match(r"[+-]?\.?\d\S*$|[+-]?inf(inity)?$|#", first, re.IGNORECASE))
        return spelling.kind(first, self.missing) == self.kinds[self.typed[0]]
