"""Tables fit for a journal: booktabs rules, aligned decimals and typeset exponents."""

import re

_ESCAPES = {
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
_NUMBER = re.compile(r"(<?[+-]?\d[\d,]*)(\.\d+)?(?:e([+-]\d+))?")


def escaped(text: str) -> str:
    return re.sub(r"[\\~^<>|\[\]*#$%&_{}]", lambda m: _ESCAPES.get(m[0], "\\" + m[0]), text)


def _halves(cell: str) -> tuple[str, str] | None:
    """A number as mathematics, in two parts that meet at its decimal point."""
    if not (match := _NUMBER.fullmatch(cell)):
        return None
    whole, fraction, exponent = match.groups()
    power = "" if exponent is None else rf"{{}}\times10^{{{int(exponent)}}}"
    return whole.replace(",", "{,}").replace("<", "{<}"), (fraction or "") + power


def _free_cell(cell: str, may_be_number: bool) -> str:
    if may_be_number and (halves := _halves(cell)):
        return f"${''.join(halves)}$"
    return r"\quad " * cell.startswith("  ") + escaped(cell.strip())


def tabular(title: str, header: list[str] | None, rows: list[list[str]], aligns: str) -> str:
    is_split = [
        header is not None and align == "r" and all(not cell or _halves(cell) for cell in column)
        for align, column in zip(aligns, zip(*rows, strict=True), strict=True)
    ]

    def cell(text: str, column: int) -> str:
        if not is_split[column]:
            return _free_cell(text, aligns[column] == "r")
        return " & ".join(f"${half}$" if half else "" for half in _halves(text) or ("", ""))

    columns = "".join("r@{}l" if split else x for x, split in zip(aligns, is_split, strict=True))
    lines = [r"\begin{center}", r"\small", rf"\textbf{{{escaped(title)}}}\par\smallskip"]
    lines += [rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule"]
    if header is not None:
        heads = (
            rf"\multicolumn{{2}}{{c}}{{{escaped(name)}}}" if split else escaped(name)
            for name, split in zip(header, is_split, strict=True)
        )
        lines += [" & ".join(heads) + r" \\", r"\midrule"]
    lines += [" & ".join(cell(text, i) for i, text in enumerate(row)) + r" \\" for row in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{center}"])
