import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ordpat import OrdinalSymmetryTest, Partition
from ordpat.core.scores.contrasts import contrast_space
from tests import oracles

NAMES = ["reversal", "reflection", "gaussian", "uniform"]


@pytest.mark.parametrize("order", range(2, 8))
@pytest.mark.parametrize("name", NAMES)
def test_named_classes_are_the_orbits(name, order):
    labels = ["".join(map(str, p)) for p in oracles.patterns(order)]
    expected = tuple(tuple(labels[i] for i in group) for group in oracles.classes(name, order))
    assert Partition.named(name, order).classes == expected


@pytest.mark.parametrize("symmetry", [*NAMES, [["1234", "2143", "4312"], ["1324", "4321"]]])
def test_the_basis_is_orthonormal_and_spans_the_contrasts(symmetry):
    partition = Partition.named(symmetry, 4) if isinstance(symmetry, str) else Partition(symmetry)
    basis = contrast_space(partition).basis.toarray()
    assert_allclose(basis.T @ basis, np.eye(basis.shape[1]), atol=1e-14)
    assert_allclose(basis @ basis.T, oracles.residual_maker(symmetry, 4), atol=1e-14)


@pytest.mark.parametrize(
    ("partition", "free"),
    [
        (Partition.named("reversal", 2), 1),
        (Partition.named("reversal", 3), 3),
        (Partition.named("gaussian", 3), 3),
        (Partition.named("reversal", 4), 10),
        (Partition.named("reversal", 5), 49),
        (Partition([["132", "213"]]), 1),
        (Partition([["132", "213"], ["231", "312"]]), 1),
    ],
)
def test_free_dimensions(partition, free):
    space = contrast_space(partition)
    assert space.width - space.constrained_directions.shape[1] == free


def test_reversing_sorting_permutations_is_reflection():
    pairs = [["123", "321"], ["132", "231"], ["213", "312"]]
    assert Partition(pairs) == Partition.named("reversal")
    assert Partition(pairs, convention="argsort") == Partition.named("reflection")


@pytest.mark.parametrize("partition", [Partition.named("gaussian", 4), Partition([[(2, 1), "12"]])])
def test_partitions_survive_pickling_and_repr(partition):
    for twin in (pickle.loads(pickle.dumps(partition)), eval(repr(partition))):
        assert (twin, twin.name, hash(twin)) == (partition, partition.name, hash(partition))


@pytest.mark.parametrize(
    ("classes", "message"),
    [
        ([["123", "321"], ["321", "132"]], "overlap"),
        ([["123", "122"]], "not a permutation"),
        ([[(0, 1, 2), (2, 1, 0)]], "counting from 1"),
        ([["123", "4321"]], "mixes"),
        ([["123"], ["321"]], "nothing to test"),
        ([], "nothing to test"),
        ([["123", "321"], []], "empty class"),
        (["123", "321"], "list of classes"),
        ([(1, 2, 3), (3, 2, 1)], "not a pattern"),
        ([["12345678", "87654321"]], "between 2 and 7"),
        (3, "list of classes"),
    ],
)
def test_bad_partitions(classes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Partition(classes)


def test_classes_imply_the_order_but_may_not_contradict_it():
    x = np.random.default_rng(0).normal(size=200)
    assert OrdinalSymmetryTest(x, [["1234", "4321"]]).fit().nobs == 197
    with pytest.raises(ValueError, match="contradicts"):
        OrdinalSymmetryTest(x, [["1234", "4321"]], order=3)
