"""Work on several cores. NumPy, Arrow and hashlib let go of Python's lock, so threads will do.

The work must neither warn nor report progress, and how it is cut into pieces must not depend on
the number of cores: the results are then the same on any number.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from itertools import chain, islice
from typing import TypeVar

_Piece = TypeVar("_Piece")
_Result = TypeVar("_Result")
_MOST_THREADS = 4
"""More would mostly wait for Python's lock, and each holds a piece in memory."""


def threads() -> int:
    """Clusters state a job's share of the machine in OMP_NUM_THREADS."""
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    if allowed.isdecimal() and int(allowed):
        return min(int(allowed), _MOST_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def in_parallel(work: Callable[[_Piece], _Result], pieces: Iterable[_Piece]) -> Iterator[_Result]:
    """Like `map`, and as lazy but for a few pieces, so an interruption waits for no more."""
    waiting, count = iter(pieces), threads()
    first = list(islice(waiting, 2))
    everything = chain(first, waiting)
    if count == 1 or len(first) < 2:
        yield from map(work, everything)
        return
    pool, started = ThreadPoolExecutor(count), deque[Future[_Result]]()
    try:
        for piece in everything:
            started.append(pool.submit(work, piece))
            if len(started) > count:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def meanwhile(work: Callable[[], _Result]) -> Callable[[], _Result]:
    """Start the work, if there is a core for it. Calling the result gives its value or error."""
    if threads() == 1:
        return cache(work)
    pool = ThreadPoolExecutor(1)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    return future.result
