"""The look that all plots share."""

from typing import Any

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "0.45"
LINE_COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
LINE_MARKERS = "os^Dv<"


def literal(text: str) -> str:
    """Keep matplotlib from reading a label as mathematics."""
    return text.replace("$", r"\$")


def finish(
    ax: Any, title: str, xlabel: str, ylabel: str, handles: Any = None, math: bool = False
) -> None:
    """Label the axes, with the legend between them and the title, where it hides nothing."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    columns = len(handles) if len(handles) <= 5 else 4
    ax.legend(
        handles,
        [handle.get_label() for handle in handles],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        borderpad=0.2,
    )
    ax.set_title(
        literal(title), loc="left", fontsize="medium", pad=8 + 14 * -(-len(handles) // columns)
    )
    ax.set_xlabel(xlabel if math else literal(xlabel))
    ax.set_ylabel(ylabel)
    ax.spines[["top", "right"]].set_visible(False)
