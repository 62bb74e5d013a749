"""Share batches of columns among threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

from lithofluid._checks import require_count
from lithofluid._cores import usable_cores
from lithofluid.inference._fast.problem import Problem


class Workers(NamedTuple):
    threads: int
    pool: ThreadPoolExecutor

    def map(self, function: Callable[[slice], Any], count: int, size: int) -> list[Any]:
        """``function`` of each batch of rows. The batches never depend on the threads."""
        batches = [slice(start, start + size) for start in range(0, count, size)]
        if self.threads == 1 or len(batches) < 2:
            return [function(batch) for batch in batches]
        share = -(-len(batches) // (16 * self.threads))
        shares = [batches[start : start + share] for start in range(0, len(batches), share)]
        done = self.pool.map(lambda own: [function(batch) for batch in own], shares)
        return [result for results in done for result in results]


@contextmanager
def workers(problem: Problem, threads: int | None) -> Iterator[Workers]:
    """Our own threads. A user's data set may not be thread-safe, so by default it gets one."""
    if threads is None:
        threads = min(usable_cores(), 8) if problem.compiled else 1
    require_count("threads", threads)
    pool = ThreadPoolExecutor(threads)
    try:
        yield Workers(threads, pool)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are small: BLAS's threads would only compete with ours."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


_controller = cache(ThreadpoolController)
