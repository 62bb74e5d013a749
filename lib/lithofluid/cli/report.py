"""The report: a result, what its numbers mean, and the inputs as they were read."""

import warnings
from collections.abc import Callable, Iterator

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lithofluid._summaries import curve_names, derivations
from lithofluid.cli import meanings, summary
from lithofluid.cli import report_figures as figures
from lithofluid.cli.field_report import field_sections
from lithofluid.cli.page import note, picture, table, tag, write_page
from lithofluid.cli.summary import TITLES, Rows, number
from lithofluid.inference import Posterior
from lithofluid.io.case.reader import Case
from lithofluid.io.formats.text import FilePath
from lithofluid.io.results.file import load_posterior, one_station, station_names
from lithofluid.plots.style import STYLE
from lithofluid.priors import Well

_ROWS_IN_VIEW, _MOST_ROWS, _MOST_DETAILED, _MOST_WARNINGS = 15, 2000, 3, 200
_ONE_DIMENSION = (
    "Each station was inverted on its own, as if its layers went on for ever. A CSEM measurement "
    "sees kilometres of rock between its source and its receiver. Over a reservoir that is not "
    "much wider than the offsets, a 1-D model finds too little pay, and it spreads pay past the "
    "edges. A case with a table [field] models the reservoir in 3-D."
)
_FIT_FIGURES: dict[str, tuple[Callable[..., Figure], str]] = {
    "seismic": (figures.seismic_fit, "A bar is one standard deviation of the noise, each way."),
    "csem": (
        figures.csem_fit,
        "A residual is data less prediction. Nineteen in twenty should lie between −2 and 2, "
        "with no trend.",
    ),
}
_PROPERTIES = {
    "vp": ("Vp (m/s)", 0),
    "vs": ("Vs (m/s)", 0),
    "density": ("Density (g/cm³)", 2),
    "resistivity": ("Resistivity (Ω·m)", 1),
    "anisotropy": ("Rv/Rh", 1),
    "porosity": ("Porosity", 2),
    "water_saturation": ("Water saturation", 2),
    "shale_volume": ("Shale volume", 2),
}


def write_report(path: FilePath, case: Case, result: xr.Dataset) -> None:
    # A name that the figures' font cannot show is still right in the tables.
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        body = "\n".join(_body(case, result))
    write_page(path, f"lithofluid: {case.path.name}", body)


def _body(case: Case, result: xr.Dataset) -> Iterator[str]:
    names = station_names(result)
    yield tag("h1", f"Inversion of {case.path.name}")
    yield note(f"lithofluid {result.attrs['version']}, random seed {result.attrs['seed']}")
    yield tag(
        "p",
        "Each layer of the interval is one facies: a kind of rock with its fluid. The prior is "
        "what was known of the layers before the data, and the posterior is what is known after. "
        "The results below are the posterior. They hold only as far as the inputs do, so read the "
        "warnings and the data fit first.",
    )
    yield from _warnings(case, result)
    if "csem" in case._sources:
        yield tag("h2", "The CSEM model is 1-D") + tag("p", _ONE_DIMENSION)
    if case._field is not None:
        yield from field_sections(result, case._field.csem)
    elif len(names) > 1:
        yield from _survey(result)
        sound = np.flatnonzero(~result["failed"].to_numpy())
        shown = np.unique(np.linspace(0, len(sound) - 1, _MOST_DETAILED).round().astype(int))
        yield tag("h2", f"{len(shown)} of the stations in detail")
        yield note("They are spread evenly through the list. Click one to open it.")
        for index in map(int, sound[shown]):
            yield f"<details>{tag('summary', f'Station {names[index]}')}"
            yield from _station(case, result, index, "h3")
            yield "</details>"
    else:
        yield from _station(case, result, 0, "h2")
    yield from _inputs(case)


def _warnings(case: Case, result: xr.Dataset) -> Iterator[str]:
    lines, names = list(case.warnings), station_names(result)
    for key, what in ("fault", "not inverted: "), ("warnings", ""):
        for name, text in zip(names or [""], np.ravel(result[key]), strict=True):
            where = f"Station {name}: " * bool(name)
            lines += [f"{where}{what}{line}" for line in str(text).splitlines()]
    lines += result.attrs.get("field_warnings", "").splitlines()
    yield tag("h2", "Warnings")
    if len(lines) > _MOST_WARNINGS:
        lines[_MOST_WARNINGS:] = [f"and {len(lines) - _MOST_WARNINGS:,} more, in the result file"]
    items = "".join(tag("li", line) for line in lines)
    yield f'<ul class="warnings">{items}</ul>' if lines else tag("p", "None.")


def _survey(result: xr.Dataset) -> Iterator[str]:
    yield tag("h2", "Pay, facies, rock properties and data fit by station")
    yield tag("p", summary.station_counts(result))
    caption = (
        "The stations in order; a flagged one is blank. P(name) is the probability that a layer "
        "is that facies."
    )
    yield picture(figures.sections(result), caption)
    yield table(summary.station_rows(result.isel(station=slice(_MOST_ROWS)), wide=True))
    if (count := result.sizes["station"]) > _ROWS_IN_VIEW:
        yield note(f"Scroll the table: it lists {min(count, _MOST_ROWS):,} of {count:,} stations.")
    yield note(summary.what_is_pay(result), "The Pay columns give its thickness.")
    if "pore_thickness_quantile" in result:
        yield note(meanings.PORE_THICKNESS, "The Pore columns give it.")
    yield note(meanings.PERCENTILES) + note(meanings.MISFIT)
    yield from (tag("p", paragraph) for paragraph in summary.station_notes(result))
    worst = [
        meanings.diagnostic(key, float(result[key].max()))
        for key in ("r_hat", "monte_carlo_error", "unrefined_probability", "left_out_probability")
        if key in result
    ]
    if worst:
        yield tag("h2", "Diagnostics") + tag("p", "The worst value at any station.")
        yield table(worst, header=False)


def _station(case: Case, result: xr.Dataset, index: int, heading: str) -> Iterator[str]:
    one = one_station(result, index)
    posterior = load_posterior(one)
    yield tag(heading, "Pay")
    yield from _pay(one, posterior)
    yield tag(heading, "Facies and rock properties")
    yield from _layers(one, posterior, case.top_depth)
    yield tag(heading, "Data fit")
    yield from _fit(case, case.stations[index] if case.stations else "", posterior)
    yield tag(heading, "Diagnostics")
    found = {key: posterior.diagnostics[key] for key in ("method", "likelihood")}
    found |= {**posterior.diagnostics, "log_evidence": posterior.log_evidence}
    found |= {"stored_probability": None, "errors": None}  # the errors are under "Data fit"
    rows = [meanings.diagnostic(key, value) for key, value in found.items() if value is not None]
    yield table(rows, header=False)


def _pay(one: xr.Dataset, posterior: Posterior) -> Iterator[str]:
    chance = f"Here it is {1 - posterior.no_pay_probability:.3f}."
    yield tag("p", f"{summary.what_is_pay(one)} {chance}")
    yield table(summary.amount_rows(one))
    yield note(meanings.PERCENTILES, "Pay thickness and depths move in whole layers.")
    caption = "The probability of each thickness of pay."
    if posterior.pore_thickness is None:
        yield note("Hydrocarbon pore thickness needs rock properties, and a prior from wells.")
    else:
        yield note(meanings.PORE_THICKNESS)
        caption += " On the right, the probability that the pore thickness is under each value."
    yield picture(figures.pay(posterior), caption)


def _layers(one: xr.Dataset, posterior: Posterior, top: float) -> Iterator[str]:
    caption = "The probability of each facies, by depth."
    if posterior.properties:
        caption += " Beside it, each property's median (line) and its range from P10 to P90 (band)."
    if "water_saturation" in posterior.properties:
        caption += " Sw is water saturation, and Vsh shale volume."
    yield picture(figures.profiles(posterior, top), caption)
    depths = [f"{top + k * posterior.thickness:.1f}" for k in range(posterior.layers)]
    disputed = summary.disputed_layers(one)
    rows = [["Layer", "Top (m)", *(f"P({n})" for n in posterior.names), "Most probable column"]]
    for k, shares in enumerate(posterior.facies_probability):
        facies = posterior.names[posterior.map_facies[k]]
        if k in disputed:
            facies += f" (taken alone: {posterior.names[shares.argmax()]})"
        rows.append([str(k + 1), depths[k], *(number(share, 3) for share in shares), facies])
    yield table(rows)
    yield note(
        "P(name) is the probability that this layer is that facies, whatever the others are. The "
        "most probable column is the best guess for all layers at once.",
        summary.about_the_column(one),
    )
    if posterior.properties:
        yield f"<details>{tag('summary', 'Properties as P10 / P50 / P90')}"
        yield table(_property_rows(posterior, depths)) + "</details>"


def _fit(case: Case, station: str, posterior: Posterior) -> Iterator[str]:
    rows = [["Data", "Misfit", "p-value", "Verdict"]]
    for kind, fit in posterior.fit.items():
        words = meanings.p_value(fit.p_value), meanings.verdict(fit.p_value)
        rows.append([TITLES[kind], f"{fit.misfit:.2f}", *words])
    yield table(rows) + note(meanings.MISFIT) + note(meanings.P_VALUE)
    for kind, fit in posterior.fit.items():
        if fit.advice:
            yield tag("p", f"{TITLES[kind]}: {fit.advice}.")
    estimated = posterior.diagnostics.get("errors", {})
    for errors in estimated.values():
        yield table(summary.error_rows(errors)) + note(meanings.ERRORS)
    for kind, (build, own) in case._parts(station).items():
        if len(response := posterior.fit[kind].response):
            draw, more = _FIT_FIGURES[kind]
            if kind in estimated:
                more = "A residual is data less prediction, in the errors as they were stated."
            caption = (
                f"{TITLES[kind]} data (points), and what the most probable column predicts with "
                f"its best-fitting rock (lines). {more}"
            )
            yield picture(draw(build(own), response), caption)


def _property_rows(posterior: Posterior, depths: list[str]) -> Rows:
    columns = [["Top (m)", *depths]]
    for name, mixture in posterior.properties.items():
        label, decimals = _PROPERTIES[name]
        layers = mixture.quantile([0.1, 0.5, 0.9]).T
        columns.append([label, *("\xa0/\xa0".join(number(v, decimals) for v in q) for q in layers)])
    return [list(row) for row in zip(*columns, strict=True)]


def _inputs(case: Case) -> Iterator[str]:
    prior = case.prior
    yield tag("h2", "Inputs as read") + tag("h3", "Prior")
    top = "each station's top" if case._field else f"{case.top_depth:g} m"
    yield tag("p", f"{prior.layers} layers of {prior.thickness:g} m from {top}.")
    labels = [label for label, _ in _PROPERTIES.values()][: prior.means.shape[1]]
    rows = [["Facies", "Pay", *labels]]
    for facies in prior.facies:
        pairs = zip(np.exp(facies.geophysical.mean), facies.geophysical.std, strict=True)
        cells = [f"{median:.4g} ({std:.2g})" for median, std in pairs]
        rows.append([facies.name, "yes" if facies.pay else "no", *cells])
    yield table(rows) + note(
        "The median of each property before the data. In brackets is the standard deviation of its "
        "logarithm: 0.05 is a spread of about 5\xa0%. Resistivity is the vertical one, Rv."
    )
    if prior.shared_covariances.any():
        yield note(
            "Part of each spread is shared by all layers of the facies, since the interval may "
            "differ from the wells as a whole (prior.between_wells)."
        )
    chain = [
        *zip(prior.names, prior.chain.transitions, strict=True),
        ("(none: top layer)", prior.chain.initial),
    ]
    rows = [[name, *(f"{share:.3f}" for share in shares)] for name, shares in chain]
    yield table([["Facies above", *prior.names], *rows])
    yield note("Each row gives the prior probability of each facies, under the facies at its left.")
    if case.wells:
        header = ["Well", "Depth (m)", "With every curve (m)", "Samples with every curve", "Curves"]
        yield table([header, *map(_well_row, case.wells)])
        yield from _derived(case.wells)
    read = {kind: source.notes for kind, source in case._sources.items()}
    for kind, notes in (read | (case._field.notes if case._field else {})).items():
        yield tag("h3", TITLES.get(kind, "Field")) + table(list(notes.items()), header=False)
        yield note(*(text for key, text in meanings.SETTINGS.items() if key in notes))
    files = [[key, path.name] for key, path in case._root.files.items()]
    yield tag("h3", "Files") + table(files, header=False)
    yield f"<details>{tag('summary', 'The case file')}{tag('pre', case.text)}</details>"


def _derived(wells: tuple[Well, ...]) -> Iterator[str]:
    for well in (well for well in wells if well.derived):
        caption = " ".join(f"{line}." for line in derivations(well))
        yield f"<details>{tag('summary', f'The derived curves of well {well.name}')}"
        yield picture(well.plot(), f"The bands are one standard deviation each way. {caption}")
        yield "</details>"


def _well_row(well: Well) -> list[str]:
    whole = well.depth[~np.isnan(well.table(well.curves)).any(axis=1)]
    spans = [f"{own[0]:.1f} to {own[-1]:.1f}" if own.size else "-" for own in (well.depth, whole)]
    return [well.name, *spans, f"{whole.size:,}", curve_names(well)]
