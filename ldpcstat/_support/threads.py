"""Work on several cores, with results that do not depend on their number."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from ldpcstat._support.numbers import whole_number

MAX_JOBS = 1024
Item = TypeVar("Item")
Result = TypeVar("Result")


def check_jobs(jobs: int | None) -> int:
    """None is every core that this process may use."""
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    return whole_number("jobs", jobs, lowest=1, highest=MAX_JOBS)


def in_order(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Generator[Result, None, None]:
    """As `map`, and only a little ahead of what has been taken."""
    if jobs == 1:
        yield from map(work, items)
        return
    pool, rest = ThreadPoolExecutor(jobs), iter(items)
    try:
        waiting: deque[Future[Result]] = deque(
            pool.submit(work, it) for it in islice(rest, 2 * jobs)
        )
        while waiting:
            yield waiting.popleft().result()
            waiting.extend(pool.submit(work, item) for item in islice(rest, 1))
    finally:
        pool.shutdown(cancel_futures=True)
