"""Prints the cost of a call from Python, for `python_call` in study_speed.cpp, which names the figures."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import minfilt
import numpy as np

FILTER: dict[str, Any] = {"taps": 11, "weights": "lowpass:0.2", "engine": "fast"}


def median_seconds(action: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main(program: str) -> None:
    samples = np.random.default_rng(1).integers(-(2**15), 2**15, 10**7, dtype=np.int16)
    short = median_seconds(lambda: minfilt.run(input=samples[:1000], **FILTER).output, 200)
    long = median_seconds(lambda: minfilt.run(input=samples, **FILTER).output, 3)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "x.npy"), samples)
        command = [program, "run", "--input=x.npy", *(f"--{key}={value}" for key, value in FILTER.items())]

        def seconds_with(*more: str) -> float:
            return median_seconds(
                lambda: subprocess.run([*command, *more], cwd=folder, check=True, capture_output=True), 3
            )

        print(short * 1e3, long / seconds_with("--output=y.npy"), long / seconds_with())


if __name__ == "__main__":
    main(sys.argv[1])
