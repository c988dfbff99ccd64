import multiprocessing
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_limits

from ordpat import OrdinalSymmetryTest, simulate
from ordpat.core import blas
from ordpat.core.batch import thread_count


def pvalues(workers=None, method="hac"):
    x = simulate.process("rounded", 40_000, size=40, rng=0)
    test = OrdinalSymmetryTest(x, axis=1, ties="random", rng=1).windows(2000)
    return test.fit(method, workers=workers).pvalue


@pytest.mark.parametrize("method", ["hac", "adaptive"])
def test_results_do_not_depend_on_the_threads(method):
    assert_array_equal(pvalues(1, method), pvalues(3, method))


def test_calls_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(pvalues, [2] * 4)), [pvalues(1)] * 4)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_forking_after_a_threaded_run():
    expected = pvalues(2)
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe()
    child = context.Process(target=lambda: sender.send(pvalues(2)), daemon=True)
    child.start()
    assert receiver.poll(120)
    assert_array_equal(receiver.recv(), expected)


def test_the_environment_limits_threads(monkeypatch):
    monkeypatch.setenv("ORDPAT_NUM_THREADS", "5")
    assert (thread_count(None), thread_count(2)) == (5, 2)
    monkeypatch.setenv("ORDPAT_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="ORDPAT_NUM_THREADS"):
        thread_count(None)


def test_progress_goes_to_standard_error(capsys):
    test = OrdinalSymmetryTest(np.random.default_rng(0).normal(size=1000)).windows(100)
    test.fit(progress=True)
    captured = capsys.readouterr()
    assert ("10/10" in captured.err, captured.out) == (True, "")


def test_an_absurd_order_is_refused_before_anything_is_allocated():
    tracemalloc.start()
    with pytest.raises(ValueError, match="between 2 and 7"):
        OrdinalSymmetryTest(range(10**6), order=12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_blas_has_one_thread_inside_a_batch_and_its_own_again_after():
    def threads():
        return {pool["num_threads"] for pool in blas._controller().select(user_api="blas").info()}

    with threadpool_limits(2, "blas"):
        first, second = blas.single_threaded_blas(), blas.single_threaded_blas()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == {2}
