"""A statsmodels Summary in which every cell stays text, in each format."""

import csv
import html
import io
import re
import textwrap
from dataclasses import dataclass

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from ordpat.report.wording import spreadsheet_text

_WIDTH = 78
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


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
        self._content, self._paragraphs = tables, paragraphs
        width = max(_WIDTH, *(sum(t.widths) + 2 * (len(t.aligns) - 1) for t in tables))
        self.tables = [table.as_simple_table(width) for table in tables]
        self.extra_txt = "\n".join(
            textwrap.fill(text, width, subsequent_indent="    ") for text in paragraphs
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
        lines = []
        for table in self._content:
            lines += [r"\begin{center}", rf"\textbf{{{_latex(table.title)}}}", ""]
            lines += [rf"\begin{{tabular}}{{{table.aligns}}}", r"\toprule"]
            for row in table.all_rows:
                rule = r" \midrule" if row is table.header else ""
                lines.append(" & ".join(map(_latex, row)) + r" \\" + rule)
            lines += [r"\bottomrule", r"\end{tabular}", r"\end{center}"]
        return "\n\n".join(["\n".join(lines), *map(_latex, self._paragraphs)])

    def as_csv(self) -> str:
        rows = [row for table in self._content for row in ([table.title], *table.all_rows, [])]
        rows += [[text] for text in self._paragraphs]
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows(map(spreadsheet_text, row) for row in rows)
        return out.getvalue()


def _latex(text: str) -> str:
    return re.sub(r"[\\~^<>|\[\]*#$%&_{}]", lambda m: _LATEX.get(m[0], "\\" + m[0]), text)
