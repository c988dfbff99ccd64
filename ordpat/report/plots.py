"""Choosing a plot, and the plots of a single test."""

from typing import Any

import numpy as np
from scipy import special

from ordpat import _checks
from ordpat._errors import import_optional
from ordpat._typing import Seed
from ordpat.core.patterns import pattern_labels, rank_vectors
from ordpat.records import Fit
from ordpat.report import batchplots, tables, wording
from ordpat.report.style import BLUE, GREY, ORANGE, finish

_KINDS = ("patterns", "null", "profile", "heatmap")


def new_axes(on_screen: bool = True) -> Any:
    options = {"figsize": (7.5, 4.2), "layout": "constrained"}
    if on_screen:
        return import_optional("matplotlib.pyplot", "plot", "Plotting").subplots(**options)[1]
    return import_optional("matplotlib.figure", "plot", "Plotting").Figure(**options).subplots()


def plot(fit: Fit, kind: str | None, ax: Any, alpha: float, adjust: str, rng: Seed) -> Any:
    is_single = fit.layout.size == 1
    if kind is not None:
        _checks.choice(kind, "kind", _KINDS)
    if kind in ("patterns", "null") or (kind is None and is_single):
        if not is_single:
            raise ValueError(
                f"kind={kind!r} shows one test, and these results hold {fit.layout.size:,}: fit "
                "one series, or use kind='profile' or 'heatmap'"
            )
        if fit.flat["status"][0]:
            raise ValueError("there is nothing to plot: the series could not be tested; see status")
        ax = new_axes() if ax is None else ax
        (_null if kind == "null" else _patterns)(fit, ax, alpha)
        return ax
    if not fit.layout.dims:
        raise ValueError(f"kind={kind!r} needs several tests: use windows() or several delays")
    grid = batchplots.Grid.of(fit, alpha, adjust, rng)
    draw = batchplots.heatmap if (kind or grid.best_kind) == "heatmap" else batchplots.profile
    if draw is batchplots.profile and len(grid.rows) > batchplots.MOST_LINES:
        raise ValueError(f"kind='profile' would draw {len(grid.rows)} lines: use kind='heatmap'")
    ax = new_axes() if ax is None else ax
    draw(grid, ax)
    return ax


def _title(fit: Fit) -> str:
    pvalue = fit.flat["pvalue"][0]
    outcome = "p < 1e-300" if pvalue < 1e-300 else f"p = {pvalue:.2g}"
    return f"{wording.plot_title(fit, 'test')}, {outcome}"


def _patterns(fit: Fit, ax: Any, alpha: float) -> None:
    found = {name: column[0] for name, column in fit.contrasts().items()}
    classes = tables.uneven_classes(fit, found["excess"])
    shown = np.concatenate(classes)
    sizes = np.array([len(members) for members in classes])
    x = np.arange(len(shown)) + 0.6 * np.repeat(np.arange(len(classes)), sizes)
    frequency, margin = (
        found["frequency"][shown],
        found["std_err"][shown] * -special.ndtri(alpha / 2),
    )

    ends = np.cumsum(sizes) - 1
    means = (frequency - found["excess"][shown])[ends]
    ax.hlines(means, x[ends - sizes + 1] - 0.4, x[ends] + 0.4, color=GREY, label="class mean")
    differs = found["pvalue_adjusted"][shown] < alpha
    for chosen, colour, face, label in (
        (differs, ORANGE, ORANGE, f"differs from it (adjusted p < {alpha:g})"),
        (~differs, BLUE, "white", "not significant"),
    ):
        if chosen.any():
            style = {"fmt": "o", "color": colour, "mfc": face, "capsize": 3, "label": label}
            ax.errorbar(x[chosen], frequency[chosen], margin[chosen], **style)

    order = fit.task.embedding.order
    is_crowded = len(shown) > 8
    glyph_size = 10 if is_crowded else 22
    for position, ranks in zip(x, rank_vectors(order)[shown], strict=True):
        _glyph(ax, position, ranks, glyph_size)
    labels = [pattern_labels(order)[j] for j in shown]
    ax.set_xticks(x, labels, rotation=90 * is_crowded)
    ax.tick_params(axis="x", length=0, pad=glyph_size + 11)
    selection = ", most uneven classes" if len(shown) < len(found["excess"]) else ""
    ylabel = f"Frequency, with {wording.percent(1 - alpha)} interval"
    finish(ax, _title(fit), f"Pattern (ranks), by class{selection}", ylabel)


def _glyph(ax: Any, x: float, ranks: Any, size: float) -> None:
    """A small drawing of a pattern below the axis, sized in points."""
    from matplotlib.lines import Line2D
    from matplotlib.offsetbox import AnnotationBbox, DrawingArea

    step = size / (len(ranks) - 1)
    area = DrawingArea(size, size)
    style: dict[str, Any] = {"color": "0.2", "lw": 0.9, "marker": "o", "ms": size / 8}
    area.add_artist(Line2D(step * np.arange(len(ranks)), step * ranks, **style))
    place: dict[str, Any] = {"xycoords": ("data", "axes fraction"), "boxcoords": "offset points"}
    ax.add_artist(AnnotationBbox(area, (x, 0), (0, -6 - size / 2), frameon=False, pad=0, **place))


def _null(fit: Fit, ax: Any, alpha: float) -> None:
    law, observed = fit.null_distribution(), fit.flat["statistic"][0]
    low, critical, high = law.ppf(np.array([min(alpha / 5, 1e-3), alpha, 0.9995])).ravel()
    # A statistic far out would squeeze the density into a line, so it is drawn at the edge.
    left = max(min(observed, low), low - 3 * (high - low))
    x = np.union1d(np.linspace(low, high, 400), [*np.linspace(left, low, 50), critical])
    density = law.pdf(x)
    ax.plot(x, density, color=BLUE, label="null density")
    region = f"{wording.percent(alpha)} rejection region"
    ax.fill_between(x, density, where=x <= critical, color=BLUE, alpha=0.35, lw=0, label=region)
    label = f"observed, {observed:.3g}"
    if observed < left:
        ax.plot(
            left,
            0.5,
            "<",
            color=ORANGE,
            ms=9,
            transform=ax.get_xaxis_transform(),
            label=f"{label} (off scale)",
        )
    else:
        ax.axvline(observed, color=ORANGE, ls="--", label=label)
    ax.set_ylim(0, 1.08 * min(density.max(), 5 * law.pdf(law.ppf(0.5)).item()))
    finish(ax, _title(fit), r"Statistic $n\hat{D}_2$", "Density", math=True)
