"""Time the reading of R files: a given file against R itself, and generated files against their size.

    python scripts/benchmark_files.py [COMPADRE_v.5.0.1.RData]

Times are processor seconds, the least of several runs. Memory is the peak that tracemalloc sees.
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from benchmarking.measures import timed, traced_megabytes

import pylefko as pl

R_TIMER = """
given <- commandArgs(TRUE)
seconds <- replicate(as.integer(given[2]), sum(system.time(load(given[1], new.env()))[1:2]))
cat(min(seconds))
"""


def seconds(path: Path, runs: int) -> float:
    return min(timed(partial(pl.load, path), time.process_time)[0] for _ in range(runs))


def against_r(path: Path, runs: int) -> None:
    ours = seconds(path, runs)
    if not shutil.which("Rscript"):
        print(f"{path.name}: pylefko {ours:.2f} s. R is not installed.")
        return
    command = ["Rscript", "--vanilla", "-", str(path), str(runs)]
    done = subprocess.run(command, input=R_TIMER, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    theirs = max(float(done.stdout), 0.001)
    print(f"{path.name}: pylefko {ours:.2f} s, R {theirs:.2f} s, ratio {ours / theirs:.1f}")


def database(count: int) -> dict[str, object]:
    """Many small values, in the list form of COMPADRE."""
    rng = np.random.default_rng(1)
    stages = {"MatrixClassAuthor": np.array(list("abcdef"), dtype=object)}
    return {
        "metadata": pd.DataFrame({"SpeciesAuthor": [f"species {row}" for row in range(count)]}),
        "matrixClass": [stages] * count,
        "mat": [{f"mat{part}": rng.random((6, 6)) for part in "AUFC"} for _ in range(count)],
    }


def model(count: int) -> pl.LefkoMat:
    """A few large vectors."""
    return pl.create_lM(np.random.default_rng(1).random((count, 200, 200)), UFdecomp=False)


def against_size(folder: Path, runs: int) -> None:
    for make, count in ((database, 500), (model, 10)):
        figures = []
        for size in (count, 10 * count):
            path = folder / f"{make.__name__}-{size}.rds"
            pl.write_rds(make(size), path)
            figures.append((seconds(path, runs), traced_megabytes(partial(pl.load, path))))
            print(f"{make.__name__} of {size} matrices: {figures[-1][0]:.3f} s, {figures[-1][1]:.1f} MB")
        slower, larger = np.divide(figures[1], figures[0])
        print(f"  ten times the size: {slower:.1f} times the time, {larger:.1f} times the memory")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the reading of R files.")
    parser.add_argument("path", nargs="?", type=Path, help="an RData file to time against R's load()")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.path:
        against_r(arguments.path, arguments.runs)
    with tempfile.TemporaryDirectory() as folder:
        against_size(Path(folder), arguments.runs)


if __name__ == "__main__":
    main()
