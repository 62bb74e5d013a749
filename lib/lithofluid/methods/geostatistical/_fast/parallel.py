"""Realizations in parallel, with few of them in memory at a time."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import TypeVar

import numpy as np

from lithofluid._checks import Seed, require_count
from lithofluid._cores import usable_cores

Result = TypeVar("Result")


def draw_seeds(seed: Seed, count: int) -> list[int]:
    """One seed for each realization, so that it matters neither where nor when it runs."""
    return np.random.default_rng(seed).integers(2**63, size=count).tolist()


def in_order(
    task: Callable[[int], Result],
    seeds: Sequence[int],
    executor: Executor | None,
    at_once: int | None,
) -> Iterator[Result]:
    """``task(seed)`` for each seed, with at most ``at_once`` running or waiting to be taken."""
    cores = usable_cores()
    at_once = cores + 1 if at_once is None else at_once
    require_count("at_once", at_once)
    pending: deque[Future[Result]] = deque()
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(cores))
        try:
            for seed in seeds:
                if len(pending) == at_once:
                    yield pending.popleft().result()
                pending.append(executor.submit(task, seed))
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
