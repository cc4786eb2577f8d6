"""Bad input raises minfilt.Error, which names the keyword."""

import inspect
from pathlib import Path

import minfilt
import numpy as np
import pytest


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"taps": 0}, "^taps: '0' is not a whole number"),
        ({"taps": True}, "^taps: 'true' is not"),
        ({"taps": [0.25, 0.5, 0.25]}, "^taps: .*give coefficients as `weights`"),
        ({"input": b"\1\0\2\0"}, "^input: .*numpy.frombuffer"),
        ({"weights": ([0.5, 0.5], 1.0)}, r"^weights: .*\(b, a\)"),
        ({"config": {"taps": 3}}, r"^config: .*\*\*"),
        ({"config": np.arange(9)}, "^config: .*input="),
        ({"tap": 3}, "unknown keyword 'tap'; did you mean 'taps'"),
        ({"product_format": "Q1.x"}, "^product_format: "),
        ({"product_format": [8, 9]}, "^product_format: it takes one value"),
        ({"minimize": "dsp"}, "^minimize is a keyword of merge and optimize and sweep, not of run"),
        ({"slurm": 3}, "^slurm: only the command line"),
        ({"csv": True}, "^csv: give a path"),
        ({"csv": "no/such/folder.csv"}, "^csv: no/such/folder.csv"),
        ({"input": "none.wav"}, "^input: none.wav: cannot open"),
        ({"input": Path("noise")}, "^input: ./noise: cannot open"),
        ({"input": "\udcff.txt"}, "^input: .*cannot open"),
        ({"input": [1, np.nan, 3]}, "^input: index 1: .*NaN"),
        ({"input": []}, "^input: the array is empty"),
        ({"input": np.zeros((9, 4))}, "^input: it has 4 columns; choose one with `column`"),
        ({"input": np.zeros([1] * 12)}, "^input: .*12 dimensions"),
        ({"input": np.ma.masked_less([1, 2, 3, 4], 2)}, "^input: some of its values are masked"),
        ({"weights": [1j, 2, 3]}, "^weights: it holds complex128"),
        ({"weights": ["a", "b", "c"]}, "^weights: it holds str"),
        ({"weights": [[1, 2], [3]]}, "^weights: its rows differ"),
        ({"engine": "fast", "vcd": "w.vcd"}, "^vcd: only the SystemC engine"),
        ({"config": "none.toml"}, "^config: none.toml: cannot open"),
        ({"progress": 3}, "^progress: "),
    ],
)
def test_run_names_the_keyword(keywords, message):
    with pytest.raises(minfilt.Error, match=message) as raised:
        minfilt.run(**{"taps": 3} | keywords)
    assert isinstance(raised.value, ValueError)
    assert "--" not in str(raised.value)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"product_formt": [8]}, "^vary: unknown keyword 'product_formt'; did you mean 'product_format'"),
        ({"product_format": [8, "x"]}, "^vary product_format: "),
        ({"product_format": [None, 8]}, "^vary: product_format has None"),
        ({"taps": []}, "^vary: a value of taps is missing"),
        ({"csv": ["a"]}, "^vary: csv cannot be varied"),
        ({"seed": range(10**30)}, "^vary: seed has over a million values"),
    ],
)
def test_sweep_names_the_varied_keyword(vary, message):
    with pytest.raises(minfilt.Error, match=message):
        minfilt.sweep(taps=3, vary=vary)


def test_operands_are_named_too():
    with pytest.raises(minfilt.Error, match=r"^what: .*verilog"):
        minfilt.export("vhdl", taps=3, to="x")
    with pytest.raises(minfilt.Error, match=r"^model: none\.onnx"):
        minfilt.net("none.onnx")
    with pytest.raises(minfilt.Error, match=r"^what: give the kind of export first"):
        minfilt.export(minfilt.show(taps=3), to="x")
    with pytest.raises(minfilt.Error, match=r"^files: .*merge\(\*paths\)"):
        minfilt.merge(["a.jsonl", "b.jsonl"])
    with pytest.raises(minfilt.Error, match=r"^input: give one array, or a list"):
        minfilt.net("none.onnx", input={"image": np.zeros(9)})
    with pytest.raises(minfilt.Error, match="a sweep holds many designs"):
        minfilt.run(minfilt.sweep(input="noise:9", vary={"taps": [1, 2]}))


@pytest.mark.filterwarnings("ignore::minfilt.Warning")
@pytest.mark.parametrize("command", ["show", "sweep"])
def test_no_odd_value_of_any_keyword_raises_anything_else(command):
    function = getattr(minfilt, command)
    refused = 0
    for keyword in inspect.signature(function).parameters.keys() - {"synthesize", "progress"}:
        for value in (-1, float("nan"), "", "\0", "\ud800", b"\xff/", [], [[]], [None], {1: 2}, object(), np.array(1j)):
            base = {"weights": [1, 2], "input": "noise:9"} | ({"vary": {"seed": [1]}} if command == "sweep" else {})
            try:
                function(**base | {keyword: value})
            except minfilt.Error:
                refused += 1
    assert refused > 400


def test_warnings_come_through_the_warnings_module_and_nothing_is_printed(capfd):
    with pytest.warns(minfilt.Warning, match="give `product_format` more integer bits") as caught:
        minfilt.run(input=[100, 100, 100, 100], weights=[9, 9, 9], product_format="int4")
    assert caught[0].filename == __file__
    assert capfd.readouterr() == ("", "")
