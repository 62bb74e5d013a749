"""ln p(d | column) for many columns, in batches, on several threads."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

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

        self.map(fill, len(columns), self.problem.batch)
        values += self.observations.constants
        return _checked(values)

    def refined(self, columns: Array, station: int) -> Array:
        values, observed = np.empty(len(columns)), self.observations.values[station]

        def fill(rows: slice) -> None:
            values[rows] = refined_likelihood(self.problem, columns[rows], observed)

        self.map(fill, len(columns), self.problem.batch)
        return _checked(values + self.observations.constants[station])

    def map(self, function: Callable[[slice], Any], count: int, size: int) -> list[Any]:
        """``function`` of each batch of rows. The batches never depend on the threads."""
        batches = [slice(start, start + size) for start in range(0, count, size)]
        if self.threads == 1 or len(batches) < 2:
            return [function(batch) for batch in batches]
        share = -(-len(batches) // (16 * self.threads))
        shares = [batches[start : start + share] for start in range(0, len(batches), share)]
        done = self.pool.map(lambda own: [function(batch) for batch in own], shares)
        return [result for results in done for result in results]


class Memo:
    """A likelihood that never computes a column twice.

    A linearized column is computed for all stations at once, and a refined one for its own alone.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self.shared: dict[bytes, Array] = {}
        self.own: list[dict[bytes, float]] = [{} for _ in likelihood.observations.values]

    def __len__(self) -> int:
        return len(self.own[0])

    def __call__(self, columns: Array, stations: Sequence[int] | None = None) -> Array:
        """The log-likelihood of each column at its station, which is the first by default."""
        flat, layers = columns.tobytes(), columns.shape[1]
        keys = [flat[start : start + layers] for start in range(0, len(flat), layers)]
        pairs = list(zip(keys, stations or [0] * len(keys), strict=True))
        if missing := [pair for pair in pairs if pair[0] not in self.own[pair[1]]]:
            self._compute(dict.fromkeys(missing))
        return np.array([self.own[station][key] for key, station in pairs])

    def known(self, wanted: list[bytes], latest: int) -> tuple[Array, Array]:
        """Columns and their values at the first station: some ``wanted``, and the ``latest``."""
        own = self.own[0]
        keys = list(dict.fromkeys([*list(dict.fromkeys(wanted))[:latest], *list(own)[-latest:]]))
        return self._columns(keys), np.array([own[key] for key in keys])

    def _compute(self, pairs: Collection[tuple[bytes, int]]) -> None:
        if self.likelihood.is_refined:
            for station in {station for _, station in pairs}:
                keys = [key for key, own in pairs if own == station]
                values = self.likelihood.refined(self._columns(keys), station)
                self.own[station].update(zip(keys, values.tolist(), strict=True))
            return
        if keys := list(dict.fromkeys(key for key, _ in pairs if key not in self.shared)):
            self.shared.update(
                zip(keys, self.likelihood.linearized(self._columns(keys)), strict=True)
            )
        for key, station in pairs:
            self.own[station][key] = self.shared[key].item(station)

    def _columns(self, keys: list[bytes]) -> Array:
        return np.frombuffer(bytearray().join(keys), np.int8).reshape(len(keys), -1)


def _checked(values: Array) -> Array:
    if np.isnan(values).any():
        raise ValueError(
            "a likelihood cannot be computed: the noise is so small beside the signal that "
            "rounding swamps it. Check the units of the data, the noise and the wavelet"
        )
    return values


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
