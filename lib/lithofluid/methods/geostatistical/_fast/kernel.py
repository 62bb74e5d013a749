"""The compiled loop of direct sequential simulation.

Kriging weights depend on where the informed cells lie, not on their values. So the systems of
``_LANES`` successive cells of the path are built and solved side by side, one in each lane of the
processor's vector registers, and only then are the cells drawn, in order. The result is that of
the cell-by-cell algorithm.

Values are standardised by the mean and standard deviation of their own distribution.
"""

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled

MODELS = ("spherical", "exponential", "gaussian")
_SPHERICAL, _EXPONENTIAL, _GAUSSIAN = range(3)
SCORE_LIMIT = 4.0  # quantile tables span this many standard deviations of the normal score
_LANES = 64

# A neighbour that nearer ones predict to within this share of the variance adds nothing but
# round-off. It gets no weight, so a singular system is solved on its independent part.
_REDUNDANT = 1e-6
# Keeps the weights of the Gaussian model, whose systems are nearly singular, from oscillating.
GAUSSIAN_NUGGET = 1e-3


@compiled
def _exp_of_minus(x: float) -> float:
    """exp(-x) to 1e-10 for x >= 0, in arithmetic that vectorises where a library call would not."""
    y = -min(x, 30.0) / 64
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    y *= y
    y *= y
    y *= y
    y *= y
    y *= y
    return y * y


@compiled
def _fill_correlations(
    matrix: Array, points: Array, used: Array, model: Array, sill: Array
) -> None:
    """Lower triangles of the correlation between points. The last point is the cell itself."""
    size, lanes = used.shape
    spherical = not model.any()
    for i in range(size):
        for j in range(i):
            if spherical:
                for lane in range(lanes):
                    x = points[i, 0, lane] - points[j, 0, lane]
                    y = points[i, 1, lane] - points[j, 1, lane]
                    z = points[i, 2, lane] - points[j, 2, lane]
                    h = min(np.sqrt(x * x + y * y + z * z), 1.0)
                    scale = sill[lane] * used[i, lane] * used[j, lane]
                    matrix[i, j, lane] = scale * (1 - h * (1.5 - 0.5 * h * h))
                continue
            for lane in range(lanes):
                x = points[i, 0, lane] - points[j, 0, lane]
                y = points[i, 1, lane] - points[j, 1, lane]
                z = points[i, 2, lane] - points[j, 2, lane]
                square = x * x + y * y + z * z
                h = np.sqrt(square)
                smooth = _exp_of_minus(3 * (h if model[lane] == _EXPONENTIAL else square))
                h = min(h, 1.0)
                value = 1 - h * (1.5 - 0.5 * h * h) if model[lane] == _SPHERICAL else smooth
                matrix[i, j, lane] = sill[lane] * used[i, lane] * used[j, lane] * value


@compiled
def _krige(matrix: Array, weights: Array, variance: Array) -> None:
    """Simple kriging (Pereira, eqs. 4 and 5) by a Cholesky factorisation in place.

    The diagonal holds the reciprocal of each pivot, or zero for a redundant neighbour.
    """
    size, _, lanes = matrix.shape
    last = size - 1
    total = np.empty(lanes)
    for i in range(size):
        variance[:] = 1.0
        for j in range(i):
            for lane in range(lanes):
                total[lane] = matrix[i, j, lane]
            for k in range(0, j - 3, 4):
                for lane in range(lanes):
                    total[lane] -= (
                        matrix[i, k, lane] * matrix[j, k, lane]
                        + matrix[i, k + 1, lane] * matrix[j, k + 1, lane]
                        + matrix[i, k + 2, lane] * matrix[j, k + 2, lane]
                        + matrix[i, k + 3, lane] * matrix[j, k + 3, lane]
                    )
            for k in range(j - j % 4, j):
                for lane in range(lanes):
                    total[lane] -= matrix[i, k, lane] * matrix[j, k, lane]
            for lane in range(lanes):
                total[lane] *= matrix[j, j, lane]
            for lane in range(lanes):
                matrix[i, j, lane] = total[lane]
                variance[lane] -= total[lane] * total[lane]
        for lane in range(lanes):
            reciprocal = 1 / np.sqrt(max(variance[lane], _REDUNDANT))
            matrix[i, i, lane] = reciprocal if variance[lane] > _REDUNDANT else 0.0
    for i in range(last - 1, -1, -1):
        for lane in range(lanes):
            total[lane] = matrix[last, i, lane]
        for k in range(i + 1, last):
            for lane in range(lanes):
                total[lane] -= matrix[k, i, lane] * weights[k, lane]
        for lane in range(lanes):
            weights[i, lane] = total[lane] * matrix[i, i, lane]


@compiled
def _blend(first: float, second: float, share: float) -> float:
    return first + share * (second - first)


@compiled
def _locate(share: float, count: int) -> tuple[int, float]:
    """The interval that lies ``share`` of the way through a table, and how far along it."""
    position = min(max(share, 0.0), 1.0) * (count - 1)
    index = min(int(position), count - 2)
    return index, position - index


@compiled
def simulate_path(
    values: Array,
    informed: Array,
    sizes: Array,
    path: Array,
    noise: Array,
    neighbours: int,
    ellipsoid_of: Array,
    starts: Array,
    padded_offsets: Array,
    offsets: Array,
    points_of_offsets: Array,
    histogram_of: Array,
    models: Array,
    nuggets: Array,
    quantiles: Array,
    centres: Array,
    spreads: Array,
    secondary: Array,
    correlation: Array,
) -> None:
    """Fill ``values`` along ``path``.

    ``informed`` marks known cells on a grid padded so that no search leaves it. The rows of
    ``sizes`` are the shape of the grid, its padded shape, and the padding. A cell whose search
    ellipsoid is e looks through entries ``starts[e]`` to ``starts[e + 1]`` of the three offset
    tables, nearest first. ``models`` to ``spreads`` have a row for each histogram, as in
    ``distribution.Table``. ``secondary`` and ``correlation`` are empty, but in a co-simulation.
    """
    (_, width, samples), (_, padded_width, padded_samples) = sizes[0], sizes[1]
    pad_x, pad_y, pad_z = sizes[2]
    size = neighbours + 1
    matrix = np.zeros((size, size, _LANES))
    points = np.zeros((size, 3, _LANES))
    used = np.ones((size, _LANES))
    weights = np.zeros((size, _LANES))
    cells = np.zeros((_LANES, size), np.uint32)
    counts = np.zeros(_LANES, np.int64)
    model = np.zeros(_LANES, np.int64)
    sill, variances = np.ones(_LANES), np.ones(_LANES)
    found = np.zeros(size, np.uint32)
    for first in range(0, path.size, _LANES):
        lanes = min(_LANES, path.size - first)
        # 1. Find the nearest informed neighbours of each cell.
        for lane in range(lanes):
            cell, count = path[first + lane], 0
            trace, z = divmod(cell, samples)
            x, y = divmod(trace, width)
            centre = ((x + pad_x) * padded_width + y + pad_y) * padded_samples
            centre += z + pad_z
            for entry in range(starts[ellipsoid_of[cell]], starts[ellipsoid_of[cell] + 1]):
                found[np.uint64(count)] = entry
                count += informed[np.uint64(centre + padded_offsets[np.uint64(entry)])]
                if count == neighbours:
                    break
            informed[centre] = 1
            counts[lane] = count
            for i in range(count):
                cells[lane, i] = cell + offsets[found[i]]
                used[i, lane] = 1.0
                for axis in range(3):
                    points[i, axis, lane] = points_of_offsets[found[i], axis]
            for i in range(count, neighbours):
                used[i, lane] = 0.0
            model[lane] = models[histogram_of[cell]]
            floor = GAUSSIAN_NUGGET if model[lane] == _GAUSSIAN else 0.0
            sill[lane] = 1 - max(nuggets[histogram_of[cell]], floor)

        # 2. Solve for their kriging weights.
        _fill_correlations(matrix, points, used, model, sill)
        _krige(matrix, weights, variances)

        # 3. Draw each cell, with its kriging mean and variance, from its own histogram.
        for lane in range(lanes):
            cell = path[first + lane]
            mean, variance = 0.0, max(variances[lane], _REDUNDANT)
            for i in range(counts[lane]):
                mean += weights[i, lane] * values[cells[lane, i]]
            if correlation.size:
                # Collocated simple cokriging under the Markov model, as an update of the above.
                rho = correlation[cell]
                rest = 1 - rho * rho
                scale = 1 / (rho * rho * variance + rest)
                mean = (rho * variance * secondary[cell] + rest * mean) * scale
                variance *= rest * scale
            histogram = histogram_of[cell]
            low, high = quantiles[histogram, 0], quantiles[histogram, -1]
            i, by_mean = _locate((mean - low) / (high - low), centres.shape[1])
            j, by_std = _locate(np.sqrt(variance), centres.shape[2])
            score = _blend(
                _blend(centres[histogram, i, j], centres[histogram, i, j + 1], by_std),
                _blend(centres[histogram, i + 1, j], centres[histogram, i + 1, j + 1], by_std),
                by_mean,
            )
            score += noise[first + lane] * _blend(
                spreads[histogram, j], spreads[histogram, j + 1], by_std
            )
            k, by_score = _locate(0.5 + score / (2 * SCORE_LIMIT), quantiles.shape[1])
            values[cell] = _blend(quantiles[histogram, k], quantiles[histogram, k + 1], by_score)
