"""Invert every station of a case, in chunks, on any number of workers."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from typing import Any

import xarray as xr
from tqdm import tqdm

from lithofluid._checks import require_count
from lithofluid._cores import usable_cores
from lithofluid._version import __version__
from lithofluid.io.case.reader import Case
from lithofluid.io.formats.data_tables import UNNAMED
from lithofluid.io.formats.text import FilePath
from lithofluid.io.results.file import to_dataset
from lithofluid.io.results.record import Record, gather
from lithofluid.io.survey.chunks import (
    Checkpoint,
    Chunk,
    Station,
    flagged,
    invert_chunk,
    station_seed,
)
from lithofluid.io.survey.dask_workers import guarded
from lithofluid.io.survey.field import join_stations
from lithofluid.io.survey.station_warnings import warn_of_stations
from lithofluid.io.survey.workers import LocalWorkers, run_chunks

WHOLE_STATIONS = 20  # a result of so few stations keeps every mixture component, and the data
_SHARED, _SAMPLED = 25, 4  # stations in a chunk, if they share an enumeration and if they cannot
_IN_A_FIELD = 64  # stations in a chunk, if only their likelihoods are needed


def invert_case(
    case: Case,
    *,
    workers: int | None = 1,
    executor: Executor | None = None,
    checkpoint: FilePath | None = None,
    chunk_size: int | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Invert every station of a case. The result is the same on any number of workers.

    In a case with a table ``field``, the workers compute the likelihoods of the stations. This
    process then joins them, and the CSEM data, into one earth.

    Parameters
    ----------
    case : Case
        From ``read_case``.
    workers : int or None
        The number of processes; None for one on each core. With several, a script needs
        ``if __name__ == "__main__":``.
    executor : concurrent.futures.Executor, optional
        Runs the stations in their place, such as a Dask client's ``get_executor()``.
    checkpoint : path, optional
        A folder that keeps each finished chunk of stations, from which a later call resumes.
    chunk_size : int, optional
        The number of stations that are run and saved together. By default 25, or 4 if sampled,
        or 64 in a field.
    progress : bool
        Show a progress bar.

    Returns
    -------
    xarray.Dataset
        What ``write_result`` stores and ``load_posterior`` reads. A station that fails has its
        reason in the variable ``fault``, and NaN elsewhere. That of a field is read by
        ``load_field``.

    Examples
    --------
    The case that ``lithofluid example`` writes has 30 m of oil sand:

    >>> from importlib.resources import files
    >>> from lithofluid import io
    >>> result = io.invert_case(io.read_case(files("lithofluid.cli") / "example/case.toml"))
    >>> print(io.load_posterior(result).pay_thickness.quantile(0.5))
    30.0
    """
    for name, value in ("workers", workers), ("chunk_size", chunk_size):
        if value is not None:
            require_count(name, value)
    names = case.stations or (UNNAMED,)
    store = None if checkpoint is None else Checkpoint(checkpoint, case._fingerprint())
    parts: list[tuple[Any, Record]] = list(store.load()) if store else []
    done = {int(index) for indices, _ in parts for index in indices}
    faults = {index: fault for index, name in enumerate(names) if (fault := case._fault(name))}
    if faults:
        parts.append((list(faults), flagged(list(faults.values()))))

    # Chunks depend on the case alone, so that not even rounding depends on the workers.
    size = chunk_size or _chunk_size(case)
    sound = [index for index in range(len(names)) if index not in faults]
    groups = [sound[first : first + size] for first in range(0, len(sound), size)]
    groups = [own for group in groups if (own := [i for i in group if i not in done])]
    count = min(workers or usable_cores(), len(groups))
    here = executor is None and count <= 1
    # A lone chunk has the cores to itself, unless the caller has limited them.
    options = {**case.options, "threads": workers if here and len(groups) == 1 else 1}
    options["progress"] = progress and here and len(names) == 1
    chunks = (_chunk(case, names, group, options) for group in groups)

    with ExitStack() as stack:
        hidden, initial = not progress or options["progress"], len(done | set(faults))
        bar = tqdm(total=len(names), initial=initial, unit="station", disable=hidden, smoothing=0)
        stack.enter_context(bar)
        finished: Iterator[tuple[Chunk, Record]]
        if here:
            finished = ((chunk, invert_chunk(chunk)) for chunk in chunks)
        elif executor is None:
            finished = run_chunks(chunks, stack.enter_context(LocalWorkers(count)), count + 1)
        else:
            finished = run_chunks(chunks, guarded(executor), 1000)
        for chunk, record in finished:
            # A chunk that failed whole may have met a passing fault, so it is tried again.
            if store and not all(record["fault"]):
                store.save(chunk.indices, record)
            parts.append((chunk.indices, record))
            bar.update(len(chunk.stations))

    record = gather(parts, len(names))
    if case._field is not None:
        return join_stations(case, case._field, record, threads=workers, progress=progress)
    if all(record["fault"]):
        which = f"no station could be inverted; at {names[0]}: " * bool(case.stations)
        raise ValueError(f"{case.path}: {which}{record['fault'][0]}")
    _pass_on(case, names, record)
    return to_dataset(case, record | {"failed": record["fault"] != ""})


def _chunk(case: Case, names: tuple[str, ...], group: list[int], options: dict[str, Any]) -> Chunk:
    stations = tuple(
        Station(i, station_seed(case.seed, names[i]), tuple(case._parts(names[i]).values()))
        for i in group
    )
    whole, field = len(names) <= WHOLE_STATIONS, case._field.field if case._field else None
    return Chunk(case.prior, options, whole, __version__, stations, field=field)


def _chunk_size(case: Case) -> int:
    if case._field is not None:
        return _IN_A_FIELD
    method, columns = case.options["method"], case.prior.chain.count_columns(case.prior.layers)
    return _SAMPLED if method == "mcmc" or (method == "auto" and columns > 1e6) else _SHARED


def _pass_on(case: Case, names: tuple[str, ...], record: Record) -> None:
    warn_of_stations(case, names, record["fault"], "fault", "was not inverted: ")
    warn_of_stations(case, names, record["warnings"], "warnings")
