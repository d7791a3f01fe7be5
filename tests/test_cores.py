import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skyline_tool.arrays import order_within, rank_within
from skyline_tool.cores import in_parallel, meanwhile


@pytest.fixture(params=["1", "3"])
def threads(request, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", request.param)
    return int(request.param)


def test_results_come_in_the_order_of_their_pieces(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    second_is_done = threading.Event()

    def work(piece):
        if piece == 0:
            assert second_is_done.wait(30)
        second_is_done.set()
        return piece**2

    assert list(in_parallel(work, range(9))) == [n**2 for n in range(9)]
    assert list(in_parallel(work, [])) == []


def test_a_failure_is_raised_and_few_more_pieces_are_begun(threads):
    begun = []

    def work(piece):
        begun.append(piece)
        return 1 / (piece - 2)

    with pytest.raises(ZeroDivisionError):
        list(in_parallel(work, range(1000)))
    assert len(begun) <= 3 + threads


def test_work_done_meanwhile_gives_its_result_or_its_error_when_asked(threads):
    good, bad = meanwhile(lambda: 7), meanwhile(lambda: 1 / 0)
    assert good() == good() == 7
    with pytest.raises(ZeroDivisionError):
        bad()


ITEMS = st.tuples(st.integers(-2, 3), st.booleans(), st.sampled_from([-np.inf, -1, 0, 0.5, np.nan]))


@given(st.lists(ITEMS, min_size=1))
def test_order_and_rank_within_groups_agree_with_lexsort(items):
    group, flag, score = map(np.array, zip(*items, strict=True))
    for keys in ([], [flag], [score], [flag, score], [score, flag]):
        order = np.lexsort([*reversed(keys), group])
        assert order_within(group, *keys).tolist() == order.tolist()
        places = [list(order[group[order] == own]).index(n) for n, own in enumerate(group)]
        assert rank_within(group, *keys).tolist() == places
