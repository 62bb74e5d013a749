"""The compiled sweep through changing layers, with derivatives.

A *lane* is one mode at one wavenumber. Every loop runs over lanes, with real and imaginary parts
in separate rows, so that it vectorises. Nothing calls exp or sqrt: a layer of thickness h enters
through z = h²AB alone, as T(z) = tanh(√z)/√z, which is a short series for a thin layer and a
rational function for a thick one.
"""

import math

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled

# A block of lanes is one flat array whose rows lie a fixed STRIDE apart: the compiler then sees
# that they cannot overlap. A complex row takes two. The spectrum's change from the reference is
# GAIN·(Z - REFERENCE)/(COUPLING·Z + 1), for an impedance Z at the top of the layers.
BLOCK, STRIDE = 96, 104
TM_SQUARED, TE_SQUARED, BOTTOM, REFERENCE, COUPLING, GAIN = 0, 1, 2, 4, 6, 8
STATE, SERIES, SLOPE, ARGUMENT, ROWS = 10, 12, 14, 16, 18
_SERIES_LIMIT, _FRACTION_LIMIT = 2e-3, 0.7  # of |z|: the error in T is then under 4e-13


@compiled
def _get(rows: Array, row: int, lane: int) -> complex:
    return complex(rows[row * STRIDE + lane], rows[(row + 1) * STRIDE + lane])


@compiled
def _put(rows: Array, row: int, lane: int, value: complex) -> None:
    rows[row * STRIDE + lane], rows[(row + 1) * STRIDE + lane] = value.real, value.imag


@compiled
def _times(z: complex, x: float) -> complex:
    return complex(z.real * x, z.imag * x)


@compiled
def _inverse(z: complex) -> complex:
    return _times(z.conjugate(), 1 / (z.real * z.real + z.imag * z.imag))


@compiled
def _constants(block: Array, i: int, layer: tuple[float, ...]) -> tuple[complex, complex]:
    """hA and hB: a whole layer's series impedance and shunt admittance."""
    tm, inductance, conductance, te = layer
    squared = _get(block, TM_SQUARED, i)
    return complex(tm * squared.real, inductance), complex(conductance, te * squared.imag)


@compiled
def _thin(block: Array, count: int, layer: tuple[float, ...]) -> None:
    """Put T(z) in the row SERIES and its derivative in SLOPE, by Taylor's series."""
    for i in range(count):
        a, b = _constants(block, i, layer)
        z = a * b
        _put(block, SERIES, i, 1 + z * (-1 / 3 + z * (2 / 15 + _times(z, -17 / 315))))
        _put(block, SLOPE, i, -1 / 3 + z * (4 / 15 + _times(z, -17 / 105)))


@compiled
def _thick(block: Array, count: int, layer: tuple[float, ...], largest: float, orders: int) -> None:
    """The same by Lambert's continued fraction, for a part of the layer that is then doubled."""
    doublings, shrink = 0, 1.0
    while largest * shrink > _FRACTION_LIMIT and doublings < 100:
        doublings, shrink = doublings + 1, shrink / 4
    for i in range(count):
        a, b = _constants(block, i, layer)
        z = _times(a * b, shrink)
        scale = _inverse(135135 + z * (62370 + z * (3150 + _times(z, 28))))
        rest = -(45045 + z * (2772 + _times(z, 27))) * scale  # (T - 1)/z
        _put(block, SLOPE, i, rest)
        _put(block, SERIES, i, 1 + z * rest)
        _put(block, ARGUMENT, i, z)
    for _ in range(doublings):  # tanh 2x = 2 tanh x/(1 + tanh² x)
        for i in range(count):
            z, t = _get(block, ARGUMENT, i), _get(block, SERIES, i)
            _put(block, SERIES, i, t * _inverse(1 + z * t * t))
            _put(block, ARGUMENT, i, _times(z, 4))
    for i in range(count if orders and doublings else 0):
        _put(block, SLOPE, i, (_get(block, SERIES, i) - 1) * _inverse(_get(block, ARGUMENT, i)))
    for i in range(count if orders else 0):  # 2zT′ = 1 - T - zT²
        t = _get(block, SERIES, i)
        _put(block, SLOPE, i, _times(_get(block, SLOPE, i) + t * t, -0.5))


@compiled
def _lift(block: Array, count: int, layer: tuple[float, ...], local: Array, orders: int) -> None:
    """Carry the impedance in STATE to the layer's top, and keep its derivatives in ``local``:
    by ln resistivity, by ln anisotropy and by the impedance below; and then the impedance."""
    for i in range(count if orders == 0 else 0):
        a, b = _constants(block, i, layer)
        t, below = _get(block, SERIES, i), _get(block, STATE, i)
        above = (below + a * t) * _inverse(1 + below * b * t)
        _put(block, STATE, i, above)
        _put(local, 6, i, above)
    for i in range(count if orders > 0 else 0):
        a, b = _constants(block, i, layer)
        t, slope, below = _get(block, SERIES, i), _get(block, SLOPE, i), _get(block, STATE, i)
        at, bt = a * t, b * t
        scale = _inverse(1 + below * bt)
        above = (below + at) * scale
        product, a_slope, b_slope = above * below, a * slope, b * slope
        growth = t + a * b_slope
        by_anisotropy = _times((a * a_slope - product * growth) * scale, b.real)
        by_vertical = _times((growth - product * b * b_slope) * scale, a.real)
        _put(block, STATE, i, above)
        _put(local, 6, i, above)
        _put(local, 0, i, by_vertical - by_anisotropy)
        _put(local, 2, i, by_anisotropy)
        _put(local, 4, i, (1 - at * bt) * scale * scale)


def blocks(table: Array) -> Array:
    """The rows TM_SQUARED to GAIN, given as (10, lanes), in the layout of :func:`sweep`."""
    count = -(-table.shape[1] // BLOCK)
    padded = np.pad(table, ((0, ROWS - len(table)), (0, count * BLOCK - table.shape[1])))
    split = padded.reshape(ROWS, count, BLOCK).swapaxes(0, 1)
    flat = np.pad(split, ((0, 0), (0, 0), (0, STRIDE - BLOCK))).reshape(count, -1)
    flat[:, -1] = split[:, :BOTTOM].max(axis=(1, 2))  # a spare place, for the block's largest λ²
    return flat


@compiled
def sweep(
    model: Array,
    changed: int,
    thicknesses: Array,
    omega_mu: float,
    lanes: Array,
    work: Array,
    spectra: Array,
) -> None:
    """Fill ``spectra`` with the change of one model's spectrum, and with its derivatives.

    ``model`` holds a row of resistivities and one of anisotropies. Rows of ``spectra`` are pairs
    (real, imaginary): the change; then, as far as it has rows, the derivative by each layer's
    ln resistivity, and by each ln anisotropy. The scratch rows of ``lanes`` are overwritten.
    ``work`` remembers the last call, so only the top ``changed`` layers are computed anew.
    """
    layers = len(thicknesses)
    orders = (len(spectra) // 2 - 1) // layers
    for number in range(len(lanes)):
        block, start = lanes[number], number * BLOCK
        count, largest = min(BLOCK, spectra.shape[1] - start), block[-1]
        known = (
            work[number, changed, 6 * STRIDE :] if changed < layers else block[BOTTOM * STRIDE :]
        )
        for i in range(count):
            _put(block, STATE, i, _get(known, 0, i))
        for k in range(changed - 1, -1, -1):
            h, resistivity, anisotropy = thicknesses[k], model[0, k], model[1, k]
            layer = h * resistivity, h * omega_mu, h * anisotropy / resistivity, -h / omega_mu
            bound = h * h * largest * max(anisotropy, 1.0) + layer[1] * layer[2]
            if bound <= _SERIES_LIMIT:
                _thin(block, count, layer)
            else:
                _thick(block, count, layer, bound, orders)
            _lift(block, count, layer, work[number, k], orders)
        real, imaginary = spectra[0, start:], spectra[1, start:]
        for i in range(count):
            top, reference = _get(block, STATE, i), _get(block, REFERENCE, i)
            coupling = _get(block, COUPLING, i)
            scale = _inverse(1 + coupling * top)
            gain = _get(block, GAIN, i) * scale
            change = gain * (top - reference)
            real[i], imaginary[i] = change.real, change.imag
            _put(block, STATE, i, gain * scale * (1 + coupling * reference))
        for k in range(layers if orders else 0):  # back down, by the chain rule
            local = work[number, k]
            for order in range(orders):
                row, own = 2 * (1 + order * layers + k), local[2 * order * STRIDE :]
                real, imaginary = spectra[row, start:], spectra[row + 1, start:]
                for i in range(count):
                    derivative = _get(block, STATE, i) * _get(own, 0, i)
                    real[i], imaginary[i] = derivative.real, derivative.imag
            for i in range(count):
                _put(block, STATE, i, _get(block, STATE, i) * _get(local, 4, i))


@compiled
def workspace(lanes: Array, layers: int) -> Array:
    return np.empty((len(lanes), layers, 8 * STRIDE))


@compiled
def logarithms(fields: Array, reference: Array, out: Array) -> None:
    """From transformed ``spectra`` to ln amplitude in ``out[0]``, and phase in ``out[1]`` if any.

    Each is (1 + derivatives, receivers): the value and then its derivatives.
    """
    receivers = fields.shape[1]
    for i in range(receivers):
        field = complex(fields[0, i], fields[1, i]) + reference[i]
        out[0, 0, i] = 0.5 * math.log(field.real**2 + field.imag**2)
        if len(out) > 1:
            out[1, 0, i] = math.atan2(field.imag, field.real)
        fields[0, i], fields[1, i] = _inverse(field).real, _inverse(field).imag
    for row in range(1, out.shape[1]):
        real, imaginary = fields[2 * row], fields[2 * row + 1]
        for i in range(receivers):
            out[0, row, i] = real[i] * fields[0, i] - imaginary[i] * fields[1, i]
        for i in range(receivers if len(out) > 1 else 0):
            out[1, row, i] = real[i] * fields[1, i] + imaginary[i] * fields[0, i]


@compiled
def log_fields(
    models: Array,
    thicknesses: Array,
    omega_mu: float,
    lanes: Array,
    weights: Array,
    reference: Array,
    derivatives: bool,
    phase: bool,
) -> Array:
    """:func:`sweep`, a matrix product and :func:`logarithms` for models (n, 1 or 2, layers)."""
    count, orders, layers = models.shape
    rows = 1 + derivatives * orders * layers
    out = np.empty((count, 1 + phase, rows, len(reference)))
    lanes, work, spectra = (
        lanes.copy(),
        workspace(lanes, layers),
        np.empty((2 * rows, len(weights))),
    )
    fields, values = np.empty((2 * rows, len(reference))), np.ones((2, layers))
    for m in range(count):
        changed = 0
        for order in range(orders):
            for k in range(layers):
                if m == 0 or models[m, order, k] != models[m - 1, order, k]:
                    values[order, k], changed = math.exp(models[m, order, k]), max(changed, k + 1)
        sweep(values, changed, thicknesses, omega_mu, lanes, work, spectra)
        np.dot(spectra, weights, fields)
        logarithms(fields, reference, out[m])
    return out
