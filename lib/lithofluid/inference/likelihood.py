"""ln p(d | column) for many columns, in batches, on several threads."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from lithofluid._checks import Array, require_count
from lithofluid.inference.data_set import Mode
from lithofluid.inference.problem import Observations, Problem
from lithofluid.inference.refinement import refined_likelihood

LIKELIHOODS = "refined", "linearized"


@dataclass(frozen=True)
class Likelihood:
    """The likelihoods of some stations that share a problem."""

    problem: Problem
    observations: Observations
    is_refined: bool
    threads: int
    pool: ThreadPoolExecutor

    def linearized(self, columns: Array, advance: Callable[[int], object] = int) -> Array:
        """(columns, stations), at the prior means. Before refinement it uses true derivatives."""
        mode, observed = Mode.TRUE if self.is_refined else Mode.LINEARIZED, self.observations.values
        values = np.empty((len(columns), len(observed)))

        def fill(rows: slice) -> None:
            values[rows] = self.problem.linearized_likelihood(columns[rows], observed, mode)
            advance(len(values[rows]))

        self._in_batches(fill, len(columns))
        values += self.observations.constants
        return values

    def refined(self, columns: Array, station: int) -> Array:
        values, observed = np.empty(len(columns)), self.observations.values[station]

        def fill(rows: slice) -> None:
            values[rows] = refined_likelihood(self.problem, columns[rows], observed)

        self._in_batches(fill, len(columns))
        return values + self.observations.constants[station]

    def _in_batches(self, fill: Callable[[slice], None], count: int) -> None:
        # The batches depend on the problem alone, so that no result depends on the threads.
        size = self.problem.batch
        batches = [slice(start, start + size) for start in range(0, count, size)]
        if self.threads == 1 or len(batches) == 1:
            for batch in batches:
                fill(batch)
            return
        share = -(-len(batches) // (16 * self.threads))
        shares = [batches[start : start + share] for start in range(0, len(batches), share)]
        list(self.pool.map(lambda own: [fill(batch) for batch in own], shares))


@contextmanager
def workers(problem: Problem, threads: int | None) -> Iterator[tuple[int, ThreadPoolExecutor]]:
    """Our own threads. A user's data set may not be thread-safe, so by default it gets one."""
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        threads = min(cores or 1, 8) if problem.compiled else 1
    require_count("threads", threads)
    pool = ThreadPoolExecutor(threads)
    try:
        yield threads, pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are small: BLAS's threads would only compete with ours."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


_controller = cache(ThreadpoolController)
