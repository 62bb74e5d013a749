"""The logs of one well."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from lithofluid import _summaries
from lithofluid._checks import Array, as_floats, floats_with_gaps, require, require_choice, store

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GEOPHYSICAL = ("vp", "vs", "density", "resistivity")
PETROPHYSICAL = ("porosity", "water_saturation", "shale_volume")
CURVES = GEOPHYSICAL + PETROPHYSICAL
RAW = ("gamma_ray", "neutron_porosity")  # no prior uses these, but curves are derived from them
DERIVED_FROM = {
    "vs": "vp",
    "porosity": "density",
    "water_saturation": "resistivity",
    "shale_volume": "gamma ray or neutron and density",
}


@dataclass(frozen=True, eq=False)
class Derivation:
    """How a curve was computed from other logs, and how far it may lie from the truth.

    Parameters
    ----------
    method : str
        The relation and its parameters, in words.
    error : float or array of shape (samples,)
        The standard deviation of a fraction, or of ln Vs. It is 0 at a sample that was not derived.
    """

    method: str
    error: Array


@dataclass(frozen=True, eq=False)
class Well:
    """The logs of one well, on one depth axis. ``io.read_well`` makes one from a file.

    NaN marks a missing sample, and None a missing curve. Interpreted fractions may stray a little
    outside 0 to 1, as they do in real files; priors clip them.

    Parameters
    ----------
    name : str
    depth : array of shape (samples,)
        In metres, increasing.
    vp, vs : arrays of shape (samples,), optional
        In m/s.
    density : array of shape (samples,), optional
        In g/cm³.
    resistivity : array of shape (samples,), optional
        In Ω·m.
    porosity, water_saturation, shale_volume : arrays of shape (samples,), optional
        Fractions, not per cent.
    depth_kind : str, optional
        What ``depth`` is, as ``io.read_well`` found it: ``"md"``, ``"tvd"``, ``"tvdss"`` and so on,
        or ``"depth"`` if the file did not say. It is None for a well made by hand.
    gamma_ray, neutron_porosity : arrays of shape (samples,), optional
        In API units, and as a fraction.
    derived : mapping from curve to Derivation, optional
        The curves that are no measurements, as ``interpretation.derive`` records them. A prior
        allows for their errors.

    Examples
    --------
    >>> well = Well("A", [2800, 2801, 2802], vp=[2600, np.nan, 3000], density=[2.3, 2.3, 2.2])
    >>> well.between(2801, 2802)
    <Well 'A': 2 samples from 2801 to 2802 m; vp, density>
    """

    name: str
    depth: Array
    vp: Array | None = None
    vs: Array | None = None
    density: Array | None = None
    resistivity: Array | None = None
    porosity: Array | None = None
    water_saturation: Array | None = None
    shale_volume: Array | None = None
    _: KW_ONLY
    depth_kind: str | None = None
    gamma_ray: Array | None = None
    neutron_porosity: Array | None = None
    derived: Mapping[str, Derivation] = field(default_factory=dict)

    def __post_init__(self) -> None:
        label = f"depth of well {self.name!r}"
        depth = as_floats(label, self.depth)
        if depth.ndim != 1 or depth.size == 0:
            raise ValueError(f"{label} must be a list of samples, got the shape {depth.shape}")
        require(label, depth, np.diff(depth, prepend=-np.inf) > 0, "increasing")
        store(self, depth=depth)
        store(self, **{name: self._checked(name) for name in self.curves})
        store(self, derived=self._checked_derivations())

    def __repr__(self) -> str:
        return f"<{_summaries.well_line(self)}>"

    def _repr_html_(self) -> str:
        return _summaries.well_html(self)

    def plot(self) -> Figure:
        """Draw each curve against depth, and return the figure."""
        from lithofluid.plots.objects import well_figure

        return well_figure(self)

    def _checked(self, curve: str) -> Array:
        label = f"{curve} of well {self.name!r}"
        values = floats_with_gaps(getattr(self, curve))
        if values.shape != self.depth.shape:
            raise ValueError(
                f"{label} must have one value for each of {self.depth.size} depths, "
                f"got the shape {values.shape}"
            )
        if curve in (*GEOPHYSICAL, "gamma_ray"):
            valid, expected = (values > 0) & np.isfinite(values), "positive, or NaN where missing"
        else:
            valid, expected = (values > -1) & (values < 2), "a fraction (not per cent), or NaN"
        require(label, values, valid | np.isnan(values), expected)
        values.flags.writeable = False
        return values

    def _checked_derivations(self) -> dict[str, Derivation]:
        """Those that concern any sample of this well, with an error for each sample."""
        kept = {}
        for curve, derivation in self.derived.items():
            require_choice("a derived curve", curve, tuple(DERIVED_FROM))
            if not isinstance(derivation, Derivation):
                raise ValueError(f"derived[{curve!r}] must be a Derivation, got {derivation!r}")
            label = f"the error of the derived {curve} of well {self.name!r}"
            error = as_floats(label, derivation.error)
            if error.shape not in ((), self.depth.shape):
                raise ValueError(f"{label} must be one value, or one for each of its depths")
            require(label, error, (error >= 0) & (error <= 1), "a fraction (not per cent)")
            if curve in self.curves and error.any():
                kept[curve] = replace(derivation, error=np.broadcast_to(error, self.depth.shape))
        return kept

    @property
    def curves(self) -> tuple[str, ...]:
        """The names of the curves that this well has."""
        return tuple(name for name in CURVES + RAW if getattr(self, name) is not None)

    def table(self, curves: tuple[str, ...] = CURVES) -> Array:
        """The named ``curves`` side by side, (samples, curves). One that the well lacks is NaN."""
        missing = np.full(self.depth.size, np.nan)
        columns = (getattr(self, name) for name in curves)
        return np.column_stack([missing if values is None else values for values in columns])

    def between(self, top: float, base: float) -> Well:
        """The well from the depth ``top`` to ``base``, in metres, with both ends included."""
        inside = (self.depth >= top) & (self.depth <= base)
        if not inside.any():
            raise ValueError(
                f"well {self.name!r} has no sample between {top:g} and {base:g} m: "
                f"it runs from {self.depth[0]:g} to {self.depth[-1]:g} m"
            )
        curves = {name: getattr(self, name)[inside] for name in self.curves}
        derived = {
            name: replace(own, error=own.error[inside]) for name, own in self.derived.items()
        }
        return replace(self, depth=self.depth[inside], derived=derived, **curves)


def derived_errors(well: Well) -> Array:
    """The error of each of the seven curves where it is derived, and else 0: (samples, 7)."""
    errors = np.zeros((well.depth.size, len(CURVES)))
    for name, derivation in well.derived.items():
        errors[:, CURVES.index(name)] = derivation.error
    return errors


def how_to_derive(curves: Iterable[str]) -> str:
    """The end of a message about missing ``curves``; empty if none of them can be derived."""
    ways = ", and ".join(f"{c} from {DERIVED_FROM[c]}" for c in curves if c in DERIVED_FROM)
    return ways and f"; to derive {ways}, use interpretation.derive (in a case, the key derive)"
