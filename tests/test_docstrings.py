import inspect

import pytest

from ordpat._docs import documented
from ordpat._docs.bibliography import citations


def test_marks_are_filled_in_for_a_class_and_each_kind_of_member():
    @documented
    class Model:
        """Costs $5.

        $order, $axis
        """

        @classmethod
        def make(cls):
            """Make.

            $Holm1979
            """

        @property
        def level(self):
            """Level.

            $alpha
            """

    assert inspect.getdoc(Model).splitlines()[:5] == [
        "Costs $5.",
        "",
        "order : int, default 3",
        "    The number of samples in a pattern, 2 to 7.",
        "axis : int, optional",
    ]
    assert "* Holm (1979). A simple sequentially" in inspect.getdoc(Model.make)
    assert "alpha : float" in inspect.getdoc(Model.level)


def test_an_unknown_mark_is_an_error():
    def function():
        """$Nobody1900"""

    with pytest.raises(KeyError, match="Nobody1900"):
        documented(function)


def test_citations_are_whole():
    assert citations()["Betken2025"] == (
        "Betken, Micali and Schmidt-Hieber (2025). Ordinal pattern-based change point detection. "
        "*TEST* 34(4), 927-980. https://arxiv.org/abs/2502.03099"
    )
    assert citations()["Betken2026"].startswith("Betken, Micali and Ruiz Marín (2026).")
    assert citations()["Porta2008"].startswith("Porta et al. (2008).")
