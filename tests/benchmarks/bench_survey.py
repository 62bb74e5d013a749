"""How a survey scales with its stations and its workers. ``--quick`` only checks that this runs."""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from harness import Row, peak_memory, report

from lithofluid import io
from lithofluid.cli import main

FEW, MANY = (2, 4) if "--quick" in sys.argv else (100, 1000)


def line(folder, stations):
    """The example case, with every station drawn from its prior."""
    out = folder / str(stations)
    main(["simulate", str(folder / "case.toml"), "--out", str(out), "--stations", str(stations)])
    return out / "case.toml"


def run(path, workers):
    """Read and invert; keep the wall seconds, and the MB of the result, beside the case."""
    case = io.read_case(path)
    warm_up = replace(case, stations=case.stations[:2])  # so that nothing is compiled later
    io.invert_case(warm_up, workers=workers, chunk_size=1)
    start = time.perf_counter()
    result = io.invert_case(io.read_case(path), workers=workers, chunk_size=min(25, FEW))
    path.with_name("cost").write_text(f"{time.perf_counter() - start} {result.nbytes / 1e6}")


def measure(path, workers):
    memory = peak_memory(run, path, workers)
    seconds, result = map(float, path.with_name("cost").read_text().split())
    return seconds, memory - result, result


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(["example", name])
        case = Path(name) / "case.toml"
        # The cheaper likelihood makes the runner's own costs show the more.
        case.write_text(case.read_text().replace('= "refined"', '= "linearized"'))
        few, many = (line(Path(name), count) for count in (FEW, MANY))
        short, long, shared = measure(few, 1), measure(many, 1), measure(many, 2)
    against = f"{MANY:,} stations against {FEW}"
    report(
        [
            Row(f"Time a station, {against}", long[0] / MANY, short[0] / FEW, target=0.85),
            Row(f"Peak memory but for the result, {against}", long[1], short[1], 0.9, unit="MB"),
            Row(f"{MANY:,} stations, two workers against one", shared[0], long[0], target=1.7),
            Row("Result in memory, a station", 1e3 * long[2] / MANY, unit="kB"),
        ]
    )
