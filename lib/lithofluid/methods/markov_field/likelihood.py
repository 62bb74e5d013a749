"""Seismic and CSEM likelihoods with unknown noise levels (eqs. 3 and 4), and their stand-in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from lithofluid._checks import Array, require_between
from lithofluid.inference import Csem, Seismic
from lithofluid.inference._fast.evaluators import Mode
from lithofluid.inference.whitening import present_values
from lithofluid.methods.markov_field.kernel import ExactSeismic
from lithofluid.methods.markov_field.stand_in import features

_KNOTS = 4  # the most angles or offsets at which the stand-in follows the data's weights
_CSEM_EXPONENT = 0.15  # CSEM data are nearly linear, so tempering softens them little


class Term:
    """One data set. Its stated noise is scaled by a factor that is linear in angle or offset."""

    def __init__(
        self, data: Seismic | Csem, layers: int, thickness: float, correlation_ms: float
    ) -> None:
        present = present_values(data).rows
        self.name, self.layers, self.observed = data.name, layers, data.observed[present]
        self.electric = isinstance(data, Csem)
        self.whitener = _whitener(data, correlation_ms)
        # Data sets with the same surroundings share the unknowns that describe them.
        self.surroundings: object
        if isinstance(data, Csem):
            if np.ndim(data.thickness) == 0 and not np.isclose(data.thickness, thickness):
                raise ValueError(
                    f"the {data.name} data set has layers of {data.thickness:g} m, "
                    f"but the prior's are {thickness:g} m"
                )
            place = np.tile(data.survey.offsets, 1 + data.phase)
            self.surroundings = data.above, data.below
        else:
            place, self.surroundings = data.angles, (data.padding, data.scale_log_std)
        self.forward: Any = data._evaluator(layers, 4).select(present)
        self.anisotropic: Any = (
            data._evaluator(layers, 5).select(present) if self.electric else None
        )
        places, self.group, counts = np.unique(
            place[present], return_inverse=True, return_counts=True
        )
        self.places, self.counts = (places - places[0]) / (np.ptp(places) or 1), counts
        self.knots = np.unique(np.linspace(0, len(places) - 1, _KNOTS).round().astype(int))
        # How far tempering softens each angle or offset, from 0 to 1. Steep angles make the modes.
        # The others are nearly linear, and keep a tempered chain near the models that fit.
        if self.electric:
            self.exponents = np.full(len(places), _CSEM_EXPONENT)
        else:
            self.exponents = np.minimum(np.tan(np.radians(places)) ** 4, 1)
        self.sum_by_group = sparse.csr_array(
            (np.ones(present.size), (self.group, range(present.size)))
        )
        self.nuisances = np.arange(0)  # their places in a state

    def squares(self, states: Array) -> Array:
        """Sums of squared residuals over the stated noise, (chains, angles or offsets)."""
        models = states[:, : 4 * self.layers].reshape(len(states), -1, 4).copy()
        responses = self.forward(models, states[:, self.nuisances], Mode.NONE)[0]
        whitened = self.whitener @ (self.observed - responses).T
        return np.ascontiguousarray((self.sum_by_group @ whitened**2).T)

    def factors(self, levels: Array) -> Array:
        return levels[..., :1] + self.places * (levels[..., 1:] - levels[..., :1])

    def stand_in(self, history: Array) -> Array:
        """The stand-in of a response that is linear about the mean of some states.

        It comes in a part for each of the ``knots``, so that it can follow the noise levels and
        the tempering. A part holds the curvature and, in its last row, the gradient at zero.

        Thin layers act on the field through resistivity across them and conductivity along them,
        so a response linear in those two holds even when a layer changes its lithotype.
        """
        centre = features(history, self.layers).mean(axis=0)
        layers, nuisance = self.layers, centre[None, self.nuisances]
        model, layer = centre[: 4 * layers].reshape(layers, 4).copy(), np.arange(layers)
        if self.electric:
            resistivity, conductivity = model[:, 3:].copy(), centre[-layers:, None]
            model = np.c_[model[:, :3], np.log(resistivity), np.log(resistivity * conductivity)]
            response, derivatives = self.anisotropic(model[None], nuisance, Mode.TRUE)
            across, along, rest = np.split(derivatives[0], [layers, 2 * layers])
            rows = np.vstack([(across + along) / resistivity, along / conductivity, rest])
            own = np.r_[4 * layer + 3, len(centre) - layers + layer, self.nuisances]
        else:
            response, (rows,) = self.forward(model[None], nuisance, Mode.TRUE)
            own = np.r_[4 * layer, 4 * layer + 1, 4 * layer + 2, self.nuisances]
        jacobian = self.whitener @ rows.T
        residual = self.whitener @ (self.observed - response[0])
        system = np.c_[jacobian, residual + jacobian @ centre[own]]
        parts = np.zeros((len(self.knots), len(centre) + 1, len(centre)))
        for part, peak in zip(parts, np.eye(len(parts)), strict=True):
            shares = np.interp(self.places, self.places[self.knots], peak)[self.group]
            part[np.ix_([*own, -1], own)] = system.T * shares @ system[:, :-1]
        return parts


class Reflectivity:
    """The seismic terms as quadratic forms in each angle's complex reflection coefficients.

    Noise that is shared between angles is left to :meth:`Term.squares`.
    """

    def __init__(self, terms: Sequence[Term], layers: int, correlation_ms: float) -> None:
        seismic = [term for term in terms if not term.electric]
        radians = np.unique([angle for term in seismic for angle in term.forward.angles])
        self.angles = np.c_[np.sin(radians) ** 2, np.cos(radians)]
        self.padding, self.spread = np.empty((0, 4, 3)), 0.0
        self.terms, forms, places = seismic, [], []
        for term in seismic:
            forward, data = term.forward, term.forward.data
            if forward.pad:
                self.padding = np.hstack([forward.pad_factors, forward.pad_means[:, None]])
            self.spread = float(data.scale_log_std)
            pulses = forward.pulses[:, 1:-1].T.reshape(len(term.observed), -1)
            rows = np.c_[
                pulses if forward.restore is None else pulses[forward.restore], term.observed
            ]
            if data.noise.ndim == 2:
                data = replace(data, noise=data.noise * (data.angles[:, None] == data.angles))
            whitened = _whitener(data, correlation_ms) @ rows
            traces = [whitened[term.group == g] for g in range(len(forward.angles))]
            forms += [trace.T @ trace[:, :-1] for trace in traces]
            places += list(np.searchsorted(radians, forward.angles))
        size = 2 * (layers + len(self.padding) - 1)
        self.traces = np.reshape(forms, (len(forms), size + 1, size))
        self.trace_angles = np.array(places, np.int64)

    def weighted(self, weights: Mapping[Term, Array], chains: int) -> ExactSeismic:
        """For the walk. Only the terms that have ``weights``, (chains, angles), count."""
        own = [weights.get(term, np.zeros((chains, len(term.places)))) for term in self.terms]
        joined = np.hstack([np.empty((chains, 0)), *own])
        return ExactSeismic(
            self.padding, self.spread, self.angles, self.traces, self.trace_angles, joined
        )


def make_terms(
    data_sets: Sequence[Any], layers: int, thickness: float, correlation_ms: float
) -> tuple[list[Term], Array, int]:
    """The terms; the unknowns, with the elastic ones first; and how many those are."""
    require_between("noise_correlation_ms", correlation_ms, 0, 1000)
    for data in data_sets:
        if type(data) not in (Seismic, Csem):
            raise ValueError(f"markov_field takes Seismic and Csem data, got {type(data).__name__}")
    terms = [Term(data, layers, thickness, correlation_ms) for data in data_sets]
    if len({term.surroundings for term in terms if not term.electric}) > 1:
        names = [term.name for term in terms if not term.electric]
        raise ValueError(f"the data sets {names} must share one padding and one scale_log_std")
    size, places, blocks = 4 * layers, dict[object, Array](), []
    for electric in False, True:
        start = size
        for term in (term for term in terms if term.electric == electric):
            if term.surroundings not in places:
                places[term.surroundings] = size + np.arange(term.forward.nuisances)
                size += term.forward.nuisances
            term.nuisances = places[term.surroundings]
        own = np.flatnonzero((np.arange(4 * layers) % 4 == 3) == electric)
        blocks.append(np.r_[own, start:size])
    return terms, np.concatenate(blocks), len(blocks[0])


def _whitener(data: Seismic | Csem, correlation_ms: float) -> Any:
    """The matrix that makes the noise white. Exponential correlation needs only two diagonals."""
    present, _, noise = present_values(data)
    correlated = correlation_ms > 0 and isinstance(data, Seismic)
    if not noise.is_independent:
        if correlated:
            raise ValueError(
                f"the {data.name} data set has a noise covariance already, "
                f"so noise_correlation_ms must be 0, got {correlation_ms:g}"
            )
        return noise.whitener()
    scale = sparse.diags_array(1 / noise.std, format="csr")
    if not correlated or not isinstance(data, Seismic):
        return scale
    order = np.lexsort([data.times_ms[present], data.angles[present]])
    gaps = np.diff(data.times_ms[present][order], prepend=-np.inf)
    gaps[np.diff(data.angles[present][order], prepend=-1) != 0] = np.inf
    if not gaps.all():
        time = data.times_ms[present][order][gaps.argmin()]
        raise ValueError(f"correlated noise needs distinct times in a trace, got {time:g} ms twice")
    memory = np.exp(-gaps / correlation_ms)
    weights = np.r_[np.ones(len(order)), -memory] / np.tile(np.sqrt(1 - memory**2), 2)
    return sparse.csr_array((weights, (np.tile(order, 2), np.r_[order, np.roll(order, 1)]))) @ scale
