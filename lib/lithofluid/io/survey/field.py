"""The second stage of a field: one earth from all stations' likelihoods and the CSEM data."""

from typing import Any

import numpy as np
import xarray as xr

from lithofluid.field import invert_field
from lithofluid.io.case.field import WholeField
from lithofluid.io.case.notes import noted_warnings
from lithofluid.io.case.reader import Case
from lithofluid.io.formats.text import warn
from lithofluid.io.results.field import field_dataset
from lithofluid.io.results.record import Record
from lithofluid.io.survey.field_advice import advice
from lithofluid.io.survey.station_warnings import warn_of_stations


def join_stations(
    case: Case, whole: WholeField, record: Record, *, threads: int | None, progress: bool
) -> xr.Dataset:
    """The field's result. A station whose seismic data have a fault stays in it, without them."""
    notes = _station_notes(case, record)
    seismic: list[Any] | None = None
    if "seismic" in case._sources:
        if all(record["fault"]):
            first = f"at {case.stations[0]}: {record['fault'][0]}"
            raise ValueError(f"{case.path}: no station's seismic data could be used; {first}")
        faults = zip(case.stations, record["fault"], strict=True)
        with noted_warnings():  # the record has them
            seismic = [None if fault else case.data_sets(name)[0] for name, fault in faults]
    likelihoods = record.get("likelihoods")
    if likelihoods is not None:
        likelihoods = np.where((record["fault"] == "")[:, None], likelihoods, 0.0)
    with noted_warnings(show=True) as warned:
        posterior = invert_field(
            case.prior,
            whole.field,
            seismic,
            whole.csem,
            likelihoods=likelihoods,
            seed=case.seed,
            threads=threads,
            progress=progress,
            **case.options,
        )
        for text in advice(posterior, whole.csem):
            warn(case.path, text)
    return field_dataset(case, posterior, notes, warned)


def _station_notes(case: Case, record: Record) -> list[str]:
    """The warnings of each station, of which the first few are also shown."""
    source, notes = case._sources.get("seismic"), []
    had_data = set(source.stations.names) if source else set()
    for name, fault, text in zip(case.stations, record["fault"], record["warnings"], strict=True):
        notes.append(
            f"its seismic data are left out: {fault}" if fault and name in had_data else text
        )
    warn_of_stations(case, case.stations, notes, "warnings")
    return notes
