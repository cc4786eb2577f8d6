"""Arrays go in and come out exactly. NumPy and Python's integers are the oracles."""

from fractions import Fraction

import minfilt
import numpy as np
import pytest
from scipy.signal import correlate2d

ENGINES = ["fast", "systemc", "tlm"]


def correlate(samples, weights):
    samples, weights = list(samples), list(weights)
    return [
        sum(x * w for x, w in zip(samples[i:], weights, strict=False)) for i in range(len(samples) - len(weights) + 1)
    ]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_correlates_integers_again_and_again(engine):
    random = np.random.default_rng(1)
    for dtype in ["int8", "uint8", "int16", ">i2", "uint16", "int32", "int64", "uint64", "bool"] * 2:
        samples = random.integers(0, 2 if dtype == "bool" else 100, random.integers(12, 60)).astype(dtype)
        weights = random.integers(-50, 50, random.integers(1, 12))
        output = minfilt.run(input=samples, weights=weights, engine=engine).output
        assert output.dtype == np.int64
        assert output.tolist() == correlate(map(int, samples), weights.tolist())


@pytest.mark.parametrize("engine", ENGINES)
def test_an_image_may_lie_in_memory_in_any_order(engine):
    image = np.random.default_rng(2).integers(0, 256, (14, 18), dtype=np.uint8)
    kernel = [[1, 2, 3], [-4, 5, 6]]
    for view in (image, image.T, image[::-1, ::2], np.asfortranarray(image)):
        output = minfilt.run(input=view, weights=kernel, engine=engine).output
        assert np.array_equal(output, correlate2d(view.astype(int), kernel, "valid"))


def test_floats_are_taken_as_they_are_and_not_as_they_print():
    # 2**-30 lies midway between two codes, and its shortest decimal does not.
    samples = [2.0**-30, 3 * 2.0**-30, -(2.0**-30)]
    result = minfilt.run(input=samples, weights=[1], input_format="Q1.29:rnd_conv")
    assert result.codes.tolist() == [0, 2, 0]
    assert result.output.tolist() == [0, 2.0**-28, 0]


@pytest.mark.parametrize("engine", ENGINES)
def test_integers_of_over_64_bits_stay_whole(engine):
    samples = np.array([2**31 - 1, -(2**31), -(2**31), -(2**31), -(2**31), 2**31 - 1, 5], np.int32)
    weights = np.array([-(2**31)] * 3 + [2**31 - 1], np.int32)
    for sign in (slice(None), slice(None, None, -1)):
        output = minfilt.run(input=samples, weights=weights[sign], engine=engine).output
        assert output.tolist() == correlate(samples.tolist(), weights[sign].tolist())
    assert max(map(abs, minfilt.run(input=samples, weights=weights[:3]).output)) > 2**63


def test_what_a_double_cannot_hold_comes_as_codes():
    random = np.random.default_rng(3)
    samples, weights = random.integers(-(2**29), 2**29, 20), random.integers(-(2**29), 2**29, 3)
    keywords = {"input": samples / 2**29, "weights": weights / 2**29, "input_format": "Q1.29", "weight_format": "Q1.29"}
    expected = correlate(samples.tolist(), weights.tolist())
    with pytest.warns(minfilt.Warning, match=r"2\*\*-58"):
        assert minfilt.run(**keywords).output.tolist() == expected
    assert minfilt.run(**keywords, raw_output=True).output.tolist() == expected
    rounded = minfilt.run(**keywords, output_format="Q4.50").output
    assert [Fraction(value) for value in rounded] == [Fraction(code >> 8, 2**50) for code in expected]


def test_steps_of_over_one_give_integers():
    result = minfilt.run(input=[100, -100, 37], weights=[1], output_format="Q8.-2")
    assert result.output.tolist() == [100, -100, 36]
    assert result.codes.tolist() == [25, -25, 9]


def test_an_array_gives_what_its_file_gives(program):
    samples = np.random.default_rng(4).normal(size=(300, 2)).astype(np.float32)
    np.save("x.npy", samples)
    result = minfilt.run(input=samples, column=1, weights="lowpass:0.3", taps=5, product_format=12, output="y.npy")
    printed = program("run", "--input=x.npy", "--column=1", "--weights=lowpass:0.3", "--taps=5", "--product-format=12")
    assert {**result, "simulation": None} == {**printed, "simulation": None}
    assert np.array_equal(result.output, np.load("y.npy"))


def test_a_network_takes_and_gives_arrays(source, program):
    model = source / "examples/lenet5-fashion.onnx"
    images = np.random.default_rng(5).integers(0, 256, (3, 28, 28), dtype=np.uint8)
    np.save("x.npy", images)
    printed = program("net", model, "--input=x.npy", "--input-scale=1/255", "--word-length=8", "--output=y.npy")
    classes = np.load("y.npy").argmax(axis=1)
    classes[0] = (classes[0] + 1) % 10
    result = minfilt.net(model, input=images, labels=classes, input_scale=1 / 255, word_length=8)
    assert np.array_equal(result.output, np.load("y.npy"))
    assert result["layers"] == printed["layers"]
    assert result["accuracy"]["fixed"] == 2 / 3


def test_a_result_keeps_its_design_when_the_caller_reuses_the_buffers():
    samples, weights = np.ones(10, np.int16), np.array([1, 2, 1])
    first = minfilt.run(weights=memoryview(weights), input=samples, engine="fast")
    samples[:], weights[:] = 0, 0
    assert minfilt.run(first).output.tolist() == [4] * 8


def test_a_numpy_type_is_a_format():
    assert minfilt.show(taps=3, input_format=np.uint8) == minfilt.show(taps=3, input_format="uint8")
