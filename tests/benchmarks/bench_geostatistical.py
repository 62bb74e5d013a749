"""Sequential simulation against GeostatsPy, and the cost of both inversions."""

import contextlib
import io
import tracemalloc
from unittest import mock

import numpy as np
import pandas as pd
from harness import Row, best_time, report

from lithofluid.methods import geostatistical as gs
from lithofluid.studies.geostatistical_models import INTERVAL_MS, channel_section

SECTION = channel_section()
VARIOGRAM = gs.Variogram((20, 5))
PRIOR = gs.SpatialPrior((200, 200), [gs.Region("all", VARIOGRAM)], wells=SECTION.wells)


def one_realization(prior):
    """On one thread, tables and search offsets included."""
    return next(gs.simulate(prior, seed=0))


def peer_realization():
    """The same grid, wells, variogram and search ellipse, and at most 16 neighbours.

    The peer counts well samples and simulated cells apart, and needs some of each: 2 and 14.
    """
    from geostatspy import GSLIB, geostats

    cells, values = PRIOR.hard_data()
    # Off the centres of the cells, as the peer fails on a singular system where the two coincide.
    wells = pd.DataFrame({"x": cells // 200 + 0.3, "y": cells % 200 + 0.5, "value": values})
    variogram = GSLIB.make_variogram(nug=0, nst=1, it1=1, cc1=1, azi1=90, hmaj1=20, hmin1=5)
    columns = {"xcol": "x", "ycol": "y", "vcol": "value", "wcol": -1, "scol": -1}
    transform = {"tmin": 0, "tmax": 1e9, "itrans": 1, "ismooth": 0, "dftrans": 0}
    transform |= {"tcol": 0, "twtcol": 0, "zmin": values.min(), "zmax": values.max()}
    transform |= {"ltail": 1, "ltpar": values.min(), "utail": 1, "utpar": values.max()}
    grid = {"nx": 200, "xmn": 0.5, "xsiz": 1, "ny": 200, "ymn": 0.5, "ysiz": 1}
    search = {"ndmin": 0, "ndmax": 2, "nodmax": 14, "mults": 0, "nmult": 1, "noct": -1}
    kriging = {"ktype": 0, "colocorr": 0, "sec_map": 0, "vario": variogram}
    with (
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        # It writes into a column's values, which pandas 3 makes read-only.
        mock.patch.object(pd.Series, "values", property(lambda column: column._values.copy())),
    ):
        field = geostats.sgsim(
            wells, nsim=1, seed=1, **columns, **transform, **grid, **search, **kriging
        )
    assert abs(field.std() / values.std() - 1) < 0.2, "the peer did not simulate the section"


def invert(**options):
    return gs.invert(
        PRIOR, SECTION.seismic, wavelet=SECTION.wavelet, interval_ms=INTERVAL_MS, seed=0, **options
    )


def growth_of_time_per_cell():
    """From 200 × 200 cells to ten times as many. Eight realizations dilute the set-up."""
    region = gs.Region("all", VARIOGRAM, PRIOR.samples()[0])

    def per_cell(shape):
        prior = gs.SpatialPrior(shape, [region])
        seconds = best_time(
            lambda: list(gs.simulate(prior, realizations=8, seed=0, at_once=1)), repeat=3
        )
        return seconds / np.prod(shape)

    return per_cell((2000, 200)) / per_cell((200, 200))


def peak_volumes(realizations):
    """Peak memory with two realizations under way, in float64 copies of the grid."""
    seismic = np.tile(SECTION.seismic, (5, 1))
    prior = gs.SpatialPrior(seismic.shape, PRIOR.regions, wells=SECTION.wells)
    options = {"iterations": 2, "realizations": realizations, "at_once": 2, "seed": 0}
    tracemalloc.start()
    gs.invert(prior, seismic, wavelet=SECTION.wavelet, interval_ms=INTERVAL_MS, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / seismic.nbytes


def condition():
    return gs.condition_on_seismic(
        PRIOR,
        SECTION.seismic,
        wavelet=SECTION.wavelet,
        noise_std=0,
        interval_ms=INTERVAL_MS,
        seed=0,
    )


def peak_volumes_of_conditioning():
    tracemalloc.start()
    condition()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / SECTION.seismic.nbytes


if __name__ == "__main__":
    ours = best_time(lambda: one_realization(PRIOR))
    peer = best_time(peer_realization, repeat=2, warm_up=False)  # the first call compiles
    whole = best_time(lambda: invert(templates=gs.elliptical_templates()), repeat=2, warm_up=False)
    few, many = peak_volumes(8), peak_volumes(64)
    report(
        [
            Row("One 200 × 200 realization, against GeostatsPy's sgsim", ours, peer, target=50),
            Row("Self-updating inversion, 6 iterations of 32 realizations", whole, limit=60),
            Row(
                "Time per cell, grid ten times larger",
                growth_of_time_per_cell(),
                limit=1.3,
                unit="×",
            ),
            Row("Peak memory of an inversion of 64 realizations", many, unit="volumes"),
            Row("Peak memory, 64 realizations over 8", many / few, limit=1.2, unit="×"),
            Row(
                "Conditioning 32 realizations, against a plain inversion",
                best_time(condition, repeat=2, warm_up=False),
                best_time(invert, repeat=2, warm_up=False),
            ),
            Row("Peak memory of that conditioning", peak_volumes_of_conditioning(), unit="volumes"),
        ]
    )
