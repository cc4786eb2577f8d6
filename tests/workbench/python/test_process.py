"""A call shares its process with Python's threads, signals and forks."""

import multiprocessing
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import minfilt
import numpy as np
import pytest

ENDLESS = "noise:1000000000000"


def filtered(seed):
    random = np.random.default_rng(seed)
    samples, weights = random.integers(-99, 99, 300), random.integers(-9, 9, 5)
    keywords = {
        "engine": ["fast", "systemc", "tlm"][seed % 3],
        "instruction_set": "portable" if seed % 4 == 0 else None,
    }
    return np.array_equal(
        minfilt.run(input=samples, weights=weights, **keywords).output, np.correlate(samples, weights)
    )


def sweep_of_seeds(engine):
    return [row["checksum"] for row in minfilt.sweep(taps=3, input="noise:99", engine=engine, vary="seed=1..6").rows()]


def test_threads_may_call_every_engine_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(filtered, range(24)))


def test_a_forked_process_may_go_on_calling():
    expected = sweep_of_seeds("fast")
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(sweep_of_seeds, ["fast", "systemc"]).get(120) == [expected] * 2


@pytest.mark.parametrize(
    ("command", "keywords"),
    [
        ("run", {"engine": "fast", "input": ENDLESS, "output": "/dev/null"}),
        ("run", {"engine": "systemc", "input": ENDLESS, "output": "y.txt"}),
        ("run", {"engine": "tlm", "input": "noise:200000000"}),
        ("sweep", {"input": ENDLESS, "vary": {"seed": range(9)}, "csv": "s.csv"}),
        ("sweep", {"input": ENDLESS, "vary": {"seed": range(9)}, "engine": "systemc"}),
        ("optimize", {"input": ENDLESS, "min_sqnr": 60}),
    ],
)
def test_ctrl_c_stops_a_call_which_leaves_no_file_and_no_damage(command, keywords):
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(KeyboardInterrupt):
        getattr(minfilt, command)(taps=11, weights="lowpass:0.2", **keywords)
    signal.signal(signal.SIGALRM, previous)
    assert not list(Path().iterdir())
    assert all(map(filtered, range(3)))


def test_ctrl_c_stops_a_network(source):
    images = np.zeros((60000, 28, 28), np.uint8)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(KeyboardInterrupt):
        minfilt.net(source / "examples/lenet5-fashion.onnx", input=images, output="y.npy", calibrate=1)
    signal.signal(signal.SIGALRM, previous)
    assert not list(Path().iterdir())


def test_other_threads_run_during_a_call_and_progress_can_end_it():
    started, states = [], []

    def progress(state, share):
        states.append(state)
        if started:
            raise StopIteration

    def call():
        with pytest.raises(StopIteration):
            minfilt.sweep(taps=3, input="noise:1000000", vary="seed=1..100000", progress=progress)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(call)
        while not states and not future.done():
            assert minfilt.show(taps=3)["resources"]["multipliers"] == 4
        started.append(True)
        future.result()
    assert states[0].endswith(" of 100000 points")
