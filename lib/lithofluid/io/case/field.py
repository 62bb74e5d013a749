"""The field table of a case file, which makes its stations one earth."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from lithofluid._checks import Array
from lithofluid.field import Field, FieldCsem
from lithofluid.io.case.field_csem import read_field_csem
from lithofluid.io.case.files import table_file
from lithofluid.io.case.keys import Section
from lithofluid.io.case.source import Source
from lithofluid.io.formats.data_tables import UNNAMED
from lithofluid.io.formats.field_tables import StationTable, read_station_table
from lithofluid.io.formats.tables import listed
from lithofluid.io.formats.text import warn
from lithofluid.priors import Prior

_KEYS = "stations", "range", "contact", "brine", "above_contact", "width"
_SAME_PLACE = 2.0  # m: headers round coordinates
_LEAST_SPACING = 2.5  # m
_LEAST_SPIKE = 200.0  # m, between the depths of neighbours

Places = dict[str, dict[str, float]]  # for each coordinate, its value at each station


@dataclass(frozen=True, eq=False)
class WholeField:
    """What a case knows of its field. ``notes`` say, for the report, what was read."""

    field: Field
    csem: FieldCsem | None
    notes: dict[str, dict[str, str]]


def field_options(root: Section) -> dict[str, Any]:
    """Keywords of ``invert_field``. The keys that steer the inversion of one station are errors."""
    inversion = root.section("inversion")
    if inversion.values.get("method", "auto") not in ("auto", "mcmc"):
        inversion.fail("method", '"auto" or "mcmc", as a field is always sampled')
    inversion.refuse(["properties"], "in a field, whose result holds no rock properties")
    inversion.refuse(["steps"], "in a field; the length of its chains is inversion.sweeps")
    root.section("interval").refuse(["top_depth"], "in a field; field.stations gives the depths")
    if "sweeps" not in inversion:
        return {}
    return {"sweeps": inversion.count("sweeps", low=20, high=10**7)}


def read_field(
    root: Section, prior: Prior, seismic: Source | None, places: Places, observed: bool
) -> WholeField:
    """The field and its CSEM data. ``places`` are the coordinates that SEG-Y headers gave."""
    section = root.section("field", *_KEYS)
    options = _options(section, prior)
    path, reading = table_file(section, "stations")
    stations = read_station_table(path, places=not places, **reading)
    if seismic is not None:
        _require_listed(root, seismic.stations.names, stations)
    x, y = _positions(stations, places).T
    with section.blame("stations"):
        try:
            field = Field(x, y, stations.top_depth, names=stations.names, **options)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
    _check_scale(section, field, path)
    _warn_of_spikes(field, stations)
    with section.blame("contact" if "contact" in section else ""):
        field._check(prior)
    notes = {"field": _notes(field)}
    csem = None
    if "csem" in root:
        csem, notes["csem"] = read_field_csem(root, observed)
        with root.section("csem").blame():
            field._check(prior, csem)
        _warn_of_distant_data(root, field, csem)
    elif seismic is None and observed:
        warn(root.path, "it has no table seismic and no table csem, so the result is the prior")
    return WholeField(field, csem, notes)


def _options(section: Section, prior: Prior) -> dict[str, Any]:
    options: dict[str, Any] = {"range": section.positive("range")}
    options["width"] = section.positive("width", None)
    if "contact" not in section:
        section.refuse(["brine", "above_contact"], "without field.contact")
        return options
    expected = "the least and the greatest depth of the contact in metres, as [2600, 2750]"
    least, greatest = section.array("contact", [(2,)], expected).tolist()
    if least > greatest:
        section.fail("contact", expected)
    options["contact"], options["brine"] = (least, greatest), section.text("brine", None)
    if options["brine"] not in (None, *prior.names):
        section.fail("brine", f"one of {listed(prior.names)}")
    if "above_contact" in section:
        options["above_contact"] = section.names("above_contact")
        if not set(options["above_contact"]) <= set(prior.names):
            section.fail("above_contact", f"names from among {listed(prior.names)}")
    return options


def _check_scale(section: Section, field: Field, path: Path) -> None:
    """Positions in kilometres or degrees would still fit a grid, and give a wrong volume."""
    corners = np.stack(field.corners(), axis=-1)
    spacing = min(np.hypot(*(corners[step] - corners[0, 0])) for step in ((0, 1), (1, 0)))
    if spacing < _LEAST_SPACING:
        raise ValueError(
            f"{path}: found stations {spacing:.3g} m apart, expected x and y in metres, and not in "
            "degrees; if these are km, say so: x (km)"
        )
    if field.range < spacing / 2:
        warn(
            section.path,
            f"field.range is {field.range:g} m and the stations are {spacing:.0f} m apart, so "
            "their rocks are taken as independent",
        )


def _warn_of_spikes(field: Field, stations: StationTable) -> None:
    """A null such as 9999 would take a station under the contact, or its pay far above."""
    places = np.column_stack([field.x, field.y])
    distances, nearest = KDTree(places).query(places, k=min(len(field), 7))
    around = np.median(field.top_depth[nearest], axis=1)
    steps = abs(field.top_depth - around)
    spikes = np.flatnonzero(steps > np.maximum(distances[:, 1], _LEAST_SPIKE))
    if spikes.size:
        worst = spikes[steps[spikes].argmax()]
        warn(
            stations.table.path,
            f"top_depth is far from that of the neighbours in rows "
            f"{listed(sorted(stations.table.lines[spikes]), 5)}: station {field.names[worst]} has "
            f"{field.top_depth[worst]:g} m, and they have about {around[worst]:.0f} m. It is used "
            "as it is; if it means no value, leave the station out",
        )


def _warn_of_distant_data(root: Section, field: Field, csem: FieldCsem) -> None:
    """One tow in other coordinates passes the field's own check, that any datum is near."""
    survey, stations = csem.survey, KDTree(np.column_stack([field.x, field.y]))
    places = survey.sources, survey.receivers, (survey.sources + survey.receivers) / 2
    distances = stations.query(np.stack(places))[0].min(axis=0)
    if (distant := distances > survey.offsets.max() + np.sqrt(field.cell_area)).any():
        x, y = survey.receivers[distances.argmax()]
        warn(
            root.files["csem.data"],
            f"{distant.sum():,} of {len(survey):,} rows lie up to {distances.max():,.0f} m from "
            f"the nearest station, as at receiver_x = {x:.10g}, receiver_y = {y:.10g}. They see "
            "only the background: check that they are on the stations' map",
        )


def _require_listed(root: Section, names: list[str], stations: StationTable) -> None:
    """Every station of the seismic data needs a place. The reverse is not needed."""
    path, known = stations.table.path, set(stations.names)
    if names == [UNNAMED]:
        root.section("seismic").fail("data", f"data that name their stations, as {path} does")
    if lacking := [name for name in names if name not in known]:
        raise ValueError(
            f"{path}: found the stations {listed(stations.names, 3)}, expected a row for every "
            f"seismic station; it lacks {len(lacking):,} of {len(names):,}: {listed(lacking, 5)}. "
            "Add them, or choose among them with the key seismic.stations"
        )


def _positions(stations: StationTable, places: Places) -> Array:
    """x and y (stations, 2) from the table, or else from the headers of SEG-Y."""
    table = stations.table
    headers = np.array(
        [[places.get(axis, {}).get(name, np.nan) for axis in "xy"] for name in stations.names]
    )
    usable = np.nan_to_num(headers).any()
    if not np.isnan(stations.places).any():
        gaps = np.nan_to_num(np.hypot(*(headers - stations.places).T))
        if usable and gaps.max() > _SAME_PLACE:
            warn(
                table.path,
                f"its x and y are used, but those of the SEG-Y headers differ by up to "
                f"{gaps.max():,.0f} m, at station {stations.names[gaps.argmax()]}",
            )
        return stations.places
    if not usable:
        have = "longitude and latitude" if "longitude" in places else "no coordinates"
        raise ValueError(
            f"{table.path}: found the columns {listed(table.labels)}, expected x and y in metres "
            f"too, as the SEG-Y headers have {have}"
        )
    if (unplaced := np.flatnonzero(np.isnan(headers).any(axis=1))).size:
        raise ValueError(
            f"{table.path}, row {table.lines[unplaced[0]]}: found the station "
            f"{stations.names[unplaced[0]]}, expected one that has a SEG-Y trace in use, or else "
            "the columns x and y"
        )
    return headers


def _notes(field: Field) -> dict[str, str]:
    across, along = field.to_map(field.top_depth).shape
    notes = {
        "Stations": f"{len(field):,} on a grid of {along} × {across}",
        "Area of a cell": f"{field.cell_area:,.0f} m²",
        "Top of the interval": f"{field.top_depth.min():g} to {field.top_depth.max():g} m",
        "Lateral range": f"{field.range:g} m",
        "Contact": "none",
    }
    if field.contact is not None:
        notes["Contact"] = "flat, anywhere from {:g} to {:g} m".format(*field.contact)
    return notes
