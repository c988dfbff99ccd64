"""A statsmodels Summary in which every cell stays text, in each format."""

import csv
import html
import io
import textwrap
from dataclasses import dataclass

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from ordpat.report.formatting import spreadsheet_text
from ordpat.report.text import latex

_WIDTH = 78


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[list[str]]
    aligns: str  # "l" or "r" for each column
    header: list[str] | None = None

    @property
    def all_rows(self) -> list[list[str]]:
        return self.rows if self.header is None else [self.header, *self.rows]

    @property
    def widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(*self.all_rows, strict=True)]

    def as_simple_table(self, width: int) -> SimpleTable:
        widths = self.widths
        spare = width - sum(widths) - 2 * (len(widths) - 1)
        stretchy = [i for i, align in enumerate(self.aligns) if align == "r"]
        for turn in range(spare):
            widths[stretchy[turn % len(stretchy)]] += 1
        aligns = list(self.aligns)
        style = {"colwidths": widths, "colsep": "  ", "data_aligns": aligns, "header_align": "r"}
        header = self.header and [
            cell.ljust(size) if align == "l" else cell
            for cell, size, align in zip(self.header, widths, aligns, strict=True)
        ]
        return SimpleTable(self.rows, header, title=self.title, txt_fmt=style)


class TextSummary(Summary):  # type: ignore[misc]
    """statsmodels' own writers pass markup in cells through, and labels come from users' files."""

    def __init__(self, tables: list[Table], paragraphs: list[str]) -> None:
        super().__init__()
        self._content, self._given = tables, paragraphs
        width = max(_WIDTH, *(sum(t.widths) + 2 * (len(t.aligns) - 1) for t in tables))
        self.tables = [table.as_simple_table(width) for table in tables]
        self.extra_txt = self._wrapped = "\n".join(
            textwrap.fill(text, width, subsequent_indent="    ") for text in paragraphs
        )

    @property
    def _paragraphs(self) -> list[str]:
        """Ours unwrapped, then what ``add_extra_txt`` added."""
        return self._given + self.extra_txt.removeprefix(self._wrapped).strip().splitlines()

    def add_extra_txt(self, etext: list[str]) -> None:
        """Add lines below the notes. statsmodels' version would replace them, warnings and all."""
        self.extra_txt = "\n".join(
            [self.extra_txt, *([etext] if isinstance(etext, str) else etext)]
        )

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self) -> str:
        text = "\n\n".join([*(table.as_text() for table in self.tables), self.extra_txt])
        return "\n".join(line.rstrip() for line in text.splitlines())

    def as_html(self) -> str:
        lines = []
        for table in self._content:
            lines += [
                '<table class="simpletable">',
                f"<caption>{html.escape(table.title)}</caption>",
            ]
            for row in table.all_rows:
                tag = "th" if row is table.header else "td"
                cells = (
                    f'<{tag} style="text-align: {"left" if align == "l" else "right"}">'
                    f"{html.escape(cell)}</{tag}>"
                    for cell, align in zip(row, table.aligns, strict=True)
                )
                lines.append(f"<tr>{''.join(cells)}</tr>")
            lines.append("</table>")
        return "\n".join(lines + [f"<p>{html.escape(text)}</p>" for text in self._paragraphs])

    def as_latex(self) -> str:
        tables = [latex.tabular(t.title, t.header, t.rows, t.aligns) for t in self._content]
        paragraphs = [rf"\noindent {latex.escaped(text)}" for text in self._paragraphs if text]
        return "\n\n".join(tables + paragraphs)

    def as_csv(self) -> str:
        rows = [row for table in self._content for row in ([table.title], *table.all_rows, [])]
        rows += [[text] for text in self._paragraphs]
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows(map(spreadsheet_text, row) for row in rows)
        return out.getvalue()
