"""The plots of a single test or comparison."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ordpat._typing import Array
from ordpat.core.patterns import pattern_labels, rank_vectors
from ordpat.records import Records
from ordpat.report import tables, wording
from ordpat.report.formatting import percent
from ordpat.report.plotting import style
from ordpat.report.plotting.style import BLUE, GREY, ORANGE, finish


def patterns(records: Records, contrasts: dict[str, Array], ax: Any, alpha: float) -> Any:
    found = {name: column[0] for name, column in contrasts.items()}
    ax, shown, sizes, x, xlabel = _pattern_axis(records, found["excess"], ax)
    frequency = found["frequency"][shown]
    margin = found["std_err"][shown] * -special.ndtri(alpha / 2)
    ends = np.cumsum(sizes) - 1
    means = (frequency - found["excess"][shown])[ends]
    ax.hlines(means, x[ends - sizes + 1] - 0.4, x[ends] + 0.4, color=GREY, lw=1)
    differs = found["pvalue_adjusted"][shown] < alpha
    ax.vlines(x, frequency - margin, frequency + margin, color=BLUE, lw=1)
    style.marks(ax, x, frequency, differs, BLUE)
    keys = [style.key("if symmetric", color=GREY, marker="", ls="-", lw=1), *_mark_keys(alpha)]
    ylabel = f"Frequency, with {percent(1 - alpha)} interval"
    return finish(ax, wording.title_with_pvalue(records, "test"), xlabel, ylabel, keys)


def components(records: Records, table: pd.DataFrame, ax: Any, alpha: float) -> Any:
    """The evidence of each score against the scale, labelled with what it finds."""
    ax, keys = style.axes(ax, height=2.4 + 0.3 * table["score"].nunique()), []
    for i, (score, own) in enumerate(table.groupby("score", sort=False)):
        colour, marker = style.LINE_COLOURS[i], style.LINE_MARKERS[i]
        x, y = own["rung"].to_numpy(), -np.log10(np.maximum(own["pvalue"].to_numpy(), 1e-300))
        significant = own["pvalue_adjusted"].to_numpy() < alpha
        ax.plot(x, y, color=colour, lw=1)
        style.marks(ax, x, y, significant, colour, marker)
        finding = f": {own['meaning'].iloc[y.argmax()]}" * bool(significant.any())
        name = str(score).replace("_", " ")
        keys.append(style.key(name + finding, color=colour, marker=marker, mfc="white", ls="-"))
    keys += _mark_keys(alpha)
    rungs = table.drop_duplicates("rung")
    numbers, units = zip(*(scale.split() for scale in wording.scales(rungs)), strict=True)
    has_one_unit = units[0] in (units[-1], units[-1].removesuffix("s"))
    ticks = numbers if has_one_unit else map("\n".join, zip(numbers, units, strict=True))
    ax.set_xticks(rungs["rung"], list(ticks))
    ax.set_ylim(0, max(ax.get_ylim()[1], 3))
    title = wording.title_with_pvalue(records, "omnibus test")
    xlabel = "Delay" + f" ({units[-1]})" * has_one_unit
    return finish(ax, title, xlabel, r"Evidence, $-\log_{10} p$", keys, math=True)


def _mark_keys(alpha: float) -> list[Any]:
    return [style.key(f"adjusted p < {alpha:g}"), style.key("not significant", mfc="white")]


def two_samples(records: Records, ax: Any) -> Any:
    a, b = records["excess_a"][0], records["excess_b"][0]
    ax, shown, _, x, xlabel = _pattern_axis(records, a - b, ax)
    for excess, shift, colour, label in (
        (a, -0.18, BLUE, "sample A"),
        (b, 0.18, ORANGE, "sample B"),
    ):
        ax.bar(x + shift, excess[shown], 0.36, color=colour, label=label)
    ax.axhline(0, color=GREY, lw=0.8)
    title = wording.title_with_pvalue(records, "two-sample comparison")
    return finish(ax, title, xlabel, "Frequency, less that if symmetric")


def _pattern_axis(records: Records, excess: Array, ax: Any) -> tuple[Any, Array, Array, Array, str]:
    """The axes, the patterns shown, the sizes of their classes, their x and the axis' label."""
    classes, order = tables.uneven_classes(records, excess), records.settings["order"]
    shown, sizes = np.concatenate(classes), np.array([len(members) for members in classes])
    x = np.arange(len(shown)) + 0.6 * np.repeat(np.arange(len(classes)), sizes)
    ax = style.axes(ax, width=style.PAGE if len(shown) > 12 else style.COLUMN)
    ax.set_xlim(-0.8, x[-1] + 0.8)
    # A drawing takes two thirds of its pattern's room, in points. Many go in two rows.
    room = 0.85 * style.room(ax)[0] / (x[-1] + 1.6)
    nrows = 1 if room > 0.7 * order * style.type_size(ax) * style.SMALL else 2
    size = min(0.66 * room * nrows, 15)
    for i, ranks in enumerate(rank_vectors(order)[shown]):
        _glyph(ax, x[i], ranks, size, 6 + (i % nrows) * (size + 5))
    ax.set_xticks(x, [pattern_labels(order)[j] for j in shown], rotation=90 * (nrows > 1))
    ax.tick_params(axis="x", length=0, pad=nrows * (size + 5) + 6)
    selection = ", most uneven classes" if len(shown) < len(excess) else ""
    return ax, shown, sizes, x, f"Pattern (ranks), by class{selection}"


def _glyph(ax: Any, x: float, ranks: Any, size: float, drop: float) -> None:
    """A small drawing of a pattern below the axis, sized in points."""
    from matplotlib.lines import Line2D
    from matplotlib.offsetbox import AnnotationBbox, DrawingArea

    step = size / (len(ranks) - 1)
    area = DrawingArea(size, size)
    look: dict[str, Any] = {"color": "0.2", "lw": 0.9, "marker": "o", "ms": size / 8}
    area.add_artist(Line2D(step * np.arange(len(ranks)), step * ranks, **look))
    place: dict[str, Any] = {"xycoords": ("data", "axes fraction"), "boxcoords": "offset points"}
    ax.add_artist(
        AnnotationBbox(area, (x, 0), (0, -drop - size / 2), frameon=False, pad=0, **place)
    )


def null(records: Records, law: Any, ax: Any, alpha: float) -> Any:
    far, critical, near = law.ppf(np.array([min(alpha / 5, 1e-3), alpha, 0.9995])).ravel()
    ax = _density(law, (near, critical, far), records["statistic"][0], alpha, ax)
    title = wording.title_with_pvalue(records, "test")
    return finish(
        ax, title, r"Statistic $n\hat{D}_2$ (lower is more asymmetric)", "Density", math=True
    )


def f_law(records: Records, ax: Any, alpha: float) -> Any:
    from scipy import stats

    law = stats.f(records["df_num"][0], records["df_denom"][0])
    points = law.isf([0.9995, alpha, min(alpha / 5, 1e-3)])
    ax = _density(law, points, records["statistic"][0], alpha, ax)
    return finish(ax, wording.title_with_pvalue(records, "Wald test"), "F", "Density")


def _density(law: Any, points: Any, observed: float, alpha: float, ax: Any) -> Any:
    """``points`` run from the unremarkable end of the law over its critical value into the tail."""
    ax, (near, critical, far) = style.axes(ax), points
    # A statistic far out would squeeze the density into a line, so it is drawn at the edge.
    reach = (observed - near) / (far - near)
    edge = near + np.clip(reach, 1, 4) * (far - near)
    x = np.union1d(np.linspace(near, far, 400), [*np.linspace(far, edge, 50), critical])
    density = law.pdf(x)
    ax.plot(x, density, color=BLUE, lw=1.2, label="if symmetric")
    region, rejects = (
        f"{percent(alpha)} rejection region",
        (x - critical) * (far - near) >= 0,
    )
    ax.fill_between(x, density, where=rejects, color=BLUE, alpha=0.35, lw=0, label=region)
    label = f"observed, {observed:.3g}"
    if reach > 4:
        look = {"color": ORANGE, "ms": 6, "transform": ax.get_xaxis_transform()}
        ax.plot(edge, 0.5, "<" if far < near else ">", label=f"{label} (off scale)", **look)
    else:
        ax.axvline(observed, color=ORANGE, ls="--", lw=1.2, label=label)
    ax.set_ylim(0, 1.08 * min(density.max(), 5 * law.pdf(law.ppf(0.5)).item()))
    return ax
