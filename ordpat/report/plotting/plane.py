"""The complexity-entropy plane of Rosso et al. (2007)."""

import math
from typing import Any

import numpy as np

from ordpat._typing import Array
from ordpat.core.scores.measures import complexity, entropy
from ordpat.report.display import Display
from ordpat.report.plotting import style
from ordpat.report.wording import label_text, percent


def bounds(size: int) -> tuple[Array, Array]:
    """The least and the greatest complexity against entropy, for ``size`` patterns.

    The least has one pattern ahead of equal others; the greatest has one behind equal others, and
    the rest absent (Martin, Plastino and Rosso 2006).
    """

    def curve(count: int, odd: Array) -> Array:
        p = np.zeros((len(odd), size))
        p[:, 0], p[:, 1:count] = odd, ((1 - odd) / (count - 1))[:, None]
        return np.column_stack([entropy(p).value, complexity(p).value])

    least = curve(size, 1 / size + (1 - 1 / size) * np.linspace(1, 0, 300) ** 2)
    counts = np.unique(np.geomspace(2, size, 120).round().astype(int))
    steps = np.linspace(0, 1, 40 if size <= 120 else 8)
    return least, np.concatenate([curve(count, steps / count) for count in counts])


def plane(display: Display, ax: Any) -> Any:
    records, ax = display.records, style.axes(ax)
    names = records.setting_of_each("measure")
    shown = np.flatnonzero((names == names[0]) & records.is_tested)
    p = records["counts"][shown] / records["nobs"][shown, None]
    x, y = entropy(p).value, complexity(p).value
    for curve in bounds(math.factorial(records.settings["order"])):
        ax.plot(*curve.T, color=style.GREY, lw=0.8)
    keys = [style.key("bounds", color=style.GREY, ls="-", marker="", lw=0.8)]

    index = records.layout.flat_index
    levels = [
        index.get_level_values(name)[shown] for name in records.layout.levels if name != "measure"
    ]
    few = [level for level in levels if 1 < level.nunique() <= len(style.LINE_COLOURS)]
    codes, groups = few[0].factorize() if few else (np.zeros(len(shown), int), [None])
    colours = np.array(style.LINE_COLOURS)[codes]
    ax.scatter(x, y, 22 if len(shown) < 200 else 6, colours, lw=0, zorder=3)
    for group, colour in zip(groups, style.LINE_COLOURS, strict=False) if few else ():
        keys.append(style.key(style.literal(f"{few[0].name} {label_text(group)}"), color=colour))
    assert display.interval is not None
    has_bars = False
    for name, draw, at in (("entropy", ax.hlines, y), ("complexity", ax.vlines, x)):
        own = (names == name) & records.is_tested
        if own.sum() == len(shown) <= 50:
            draw(at, *(end[own] for end in display.interval), color=colours, lw=1)
            has_bars = True
    ax.set_xlim(0, 1.02)
    ax.set_ylim(bottom=0)
    title = f"Complexity-entropy plane, order {records.settings['order']}"
    title += f", with {percent(1 - display.alpha)} intervals" * has_bars
    return style.finish(ax, title, "Permutation entropy", "Statistical complexity", keys)
