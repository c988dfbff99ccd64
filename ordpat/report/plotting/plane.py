"""The complexity-entropy plane of Rosso et al. (2007)."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ordpat._typing import Array
from ordpat.core.scores.measures import complexity, entropy
from ordpat.report.display import Display
from ordpat.report.formatting import percent
from ordpat.report.plotting import style
from ordpat.report.plotting.quantities import known_interval, levels, names_of

_MOST_BARS = 50
_LEAST_MARGIN = 0.002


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
    """Close up on the data, with the whole plane in an inset."""
    records, ax = display.records, style.axes(ax, height=3.2)
    names = records.setting_of_each("measure")
    shown = np.flatnonzero((names == names[0]) & records.is_tested)
    if not len(shown):
        raise ValueError("there is nothing to plot: no series could be measured; see status")
    p = records["counts"][shown] / records["nobs"][shown, None]
    x, y = entropy(p).value, complexity(p).value
    labels = [level[shown] for level in levels(display) if level.name != "measure"]
    colours, keys = _points(ax, x, y, labels)
    has_bars = False
    for name, draw, at in (("entropy", ax.hlines, y), ("complexity", ax.vlines, x)):
        own = (names == name) & records.is_tested
        if (ends := known_interval(display)) and own.sum() == len(shown) <= _MOST_BARS:
            draw(at, *(end[own] for end in ends), color=colours, lw=0.8)
            has_bars = True
    _close_up(ax, bounds(math.factorial(records.settings["order"])))
    keys.append(style.key("bounds", color=style.GREY, ls="-", marker="", lw=0.6))
    title = f"Complexity-entropy plane, order {records.settings['order']}"
    title += f", with {percent(1 - display.alpha)} intervals" * has_bars
    return style.finish(ax, title, "Permutation entropy", "Statistical complexity", keys)


def _points(ax: Any, x: Array, y: Array, labels: list[pd.Index]) -> tuple[Array, list[Any]]:
    """Coloured by a label with few values, else by the delay. Gives the colours and their keys."""
    from matplotlib import colormaps

    look = {"s": 12 if len(x) < 200 else 4, "lw": 0, "zorder": 3}
    few = [level for level in labels if 1 < level.nunique() <= len(style.LINE_COLOURS)]
    delays = [level for level in labels if level.name == "delay" and level.nunique() > 1]
    if delays and not few:
        codes, distinct = delays[0].factorize(sort=True)
        colours = colormaps["viridis"](0.9 * codes / codes.max())
        names = names_of([distinct.rename("delay")])
        keyed = np.linspace(0, codes.max(), 3).astype(int)
    else:
        codes, distinct = pd.Index(names_of(few[:1]) or [""] * len(x)).factorize()
        colours, names = np.array(style.LINE_COLOURS)[codes], list(distinct)
        keyed = np.arange(len(names) if few else 0)
    ax.scatter(x, y, c=colours, **look)
    return colours, [
        style.key(style.literal(names[i]), color=colours[codes == i][0]) for i in keyed
    ]


def _close_up(ax: Any, curves: tuple[Array, Array]) -> None:
    from matplotlib.patches import Rectangle

    box = ax.dataLim.frozen()
    margin = max(0.12 * box.width, 0.12 * box.height, _LEAST_MARGIN)
    left, right = max(box.x0 - margin, 0), min(box.x1 + margin, 1 + margin / 3)
    bottom, top = max(box.y0 - margin, -margin / 3), box.y1 + margin
    for curve in curves:
        ax.plot(*curve.T, color=style.GREY, lw=0.6)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    ax.locator_params(nbins=5)
    ax.ticklabel_format(useOffset=False)
    if right - left > 0.5:
        return
    # Past the peak the band falls to the right, which leaves the upper right corner empty.
    is_falling = left > curves[1][curves[1][:, 1].argmax(), 0] or right > 0.9
    inset = ax.inset_axes((0.68, 0.7, 0.3, 0.28) if is_falling else (0.68, 0.04, 0.3, 0.28))
    for curve in curves:
        inset.plot(*curve.T, color=style.GREY, lw=0.5)
    look: dict[str, Any] = {"fill": False, "color": "black", "lw": 0.8, "clip_on": False}
    inset.add_patch(Rectangle((left, bottom), right - left, top - bottom, **look))
    inset.plot((left + right) / 2, (bottom + top) / 2, "k.", ms=3)  # the frame may be tiny
    inset.set(xticks=[], yticks=[], xlim=(0, 1.05))
    inset.spines[:].set(color="0.75", linewidth=0.5)
