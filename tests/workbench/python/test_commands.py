"""Each function does what its command does."""

import ast
import csv
import inspect
import json
import os
import pickle
import re
import subprocess
from pathlib import Path

import minfilt
import numpy as np
import pytest


def timeless(document):
    return re.sub(r'"seconds": [^,}]*', "", json.dumps(document))


def test_show_gives_the_json_and_the_report(program):
    result = minfilt.show(taps=(3, 5), algorithm="toom-cook", outputs=np.int64(2), share_adders=True, device="asic")
    arguments = ["show", "--taps=3x5", "--algorithm=toom-cook", "--share-adders", "--device=asic"]
    assert result == program(*arguments)
    assert f"{result!r}\n" == subprocess.run([os.environ["MINFILT"], *arguments], capture_output=True, text=True).stdout
    assert not hasattr(result, "output")


def test_a_notebook_shows_a_users_text_as_text():
    Path("<b>.txt").write_text("1\n2\n")
    assert "&lt;b&gt;.txt" in minfilt.show(weights=Path("<b>.txt"))._repr_html_()


def test_lists_stand_for_splits_and_points():
    design = minfilt.show(split=[3, 1, 3])["design"]
    assert (design["taps"], design["split"]) == (7, "3+1+3")
    design = minfilt.show(taps=3, algorithm="toom-cook", points=[0, 0.5, "-1/2"])["design"]
    assert design["points"] == ["0", "1/2", "-1/2"]


@pytest.mark.parametrize("engine", ["fast", "systemc"])
def test_a_sweep_gives_the_programs_points_and_the_rows_of_its_csv(program, engine):
    vary = {"product_format": range(8, 11), "outputs": "2,3"}
    result = minfilt.sweep(taps=5, input="noise:99", engine=engine, vary=vary, csv="s.csv")
    arguments = ["--taps=5", "--input=noise:99", "--vary=product-format=8..10", "--vary=outputs=2,3"]
    assert timeless(result) == timeless(program("sweep", "--engine", engine, *arguments))
    with Path("s.csv").open() as file:
        lines = list(csv.DictReader(file))
    assert [row["product_format"] for row in result.rows()] == [8, 8, 9, 9, 10, 10]
    for row, line in zip(result.rows(), lines, strict=True):
        assert list(row) == [name.replace("-", "_") for name in line]
        assert row["sqnr_db"] == (float(line["sqnr_db"]) if line["sqnr_db"] else None)
        assert (row["failure"] or "") == line["failure"]


def test_a_sweep_may_vary_arrays():
    filters = [np.array([1.0, 0.5]), [3, 1, 1]]
    result = minfilt.sweep(input=np.arange(9), vary={"weights": filters})
    checksums = [minfilt.run(input=np.arange(9), weights=each)["samples"]["checksum"] for each in filters]
    assert [row["checksum"] for row in result.rows()] == checksums


def test_shards_of_a_sweep_on_arrays_merge():
    keywords = {"input": np.arange(50), "weights": [0.25, 0.5, 0.125], "vary": {"product_format": [4, 6, 8]}}
    for shard in range(2):
        minfilt.sweep(**keywords, shard=f"{shard}/2", results=f"{shard}.jsonl")
    assert minfilt.merge("0.jsonl", "1.jsonl").rows() == minfilt.sweep(**keywords).rows()
    with pytest.raises(minfilt.Error, match="another file for `input`"):
        minfilt.sweep(**keywords | {"input": np.arange(1, 51)}, shard="0/2", results="0.jsonl")


def test_the_winner_of_a_search_is_the_design_that_runs_and_is_exported():
    weights = np.array([0.11, 0.52, -0.3])
    samples = np.random.default_rng(1).uniform(-1, 1, 200)
    with pytest.warns(minfilt.Warning, match="^save: .*give `input` again"):
        best = minfilt.optimize(weights=weights, input=samples, min_sqnr=40, algorithm="minimal", save="best.toml")
    weights[0] = 0
    again = minfilt.run(best)
    assert again["samples"] == best["samples"] == minfilt.run("best.toml", input=samples)["samples"]
    assert best["error"]["sqnr_db"] >= 40
    assert minfilt.export("verilog", best, to="fir")["design"] == again["design"]
    subprocess.run(["make", "-C", "fir", "test"], check=True, capture_output=True)
    minfilt.export("svg", best, to=Path("fir.svg"))
    assert "<svg" in Path("fir.svg").read_text()
    assert minfilt.show(best, product_format="exact")["design"]["formats"]["product"]["exact"]


def test_a_budget_that_nothing_meets_is_a_warning():
    with pytest.warns(minfilt.Warning, match="no design meets the budget.*`min_sqnr`"):
        result = minfilt.optimize(taps=1, weights=[1], input="sine:50", input_format=4, min_sqnr=90)
    assert not result["meets_budget"]


def test_layers_have_keywords_of_their_own(source, program):
    model = source / "examples/lenet5-fashion.onnx"
    result = minfilt.net(model, layer={0: {"algorithm": "direct"}}, vary={"word_length": [6, 8]})
    assert result == program("net", model, "--layer=0:algorithm=direct", "--vary=word-length=6,8")
    assert [row["layer_algorithm"] for row in result.rows() if row["word_length"] == 6][:2] == ["direct", "minimal"]


def test_a_layer_is_exported_with_an_array_as_its_images(source):
    model = source / "examples/lenet5-fashion.onnx"
    images = np.random.default_rng(1).integers(0, 256, (2, 1, 28, 28), dtype=np.uint8)
    design = {"input": images, "word_length": 6, "parallel_inputs": 1, "parallel_outputs": 1}
    exported = minfilt.export("verilog", model, only_layer=1, to="conv2", **design)
    assert exported["design"] == minfilt.net(model, **design)["layers"][1]["design"]
    assert "rtl/minfilt_datapath_column.v" in exported["files"]
    with pytest.raises(minfilt.Error, match="only_layer"):
        minfilt.export("verilog", model, to="conv2", **design)


def test_a_result_can_be_pickled():
    result = pickle.loads(pickle.dumps(minfilt.run(input=[5, -3, 7, 2], weights=[3, 1, 1])))
    assert (result.output.tolist(), result["resources"]["multipliers"]) == ([19, 0], 4)


@pytest.mark.parametrize("command", ["run", "show", "sweep", "optimize", "export", "net", "merge"])
def test_the_signature_the_docstring_and_the_stub_have_the_programs_options(command):
    words = subprocess.run([os.environ["MINFILT"], "--complete", command, "--"], capture_output=True, text=True).stdout
    options = {word[2:].replace("-", "_") for word in words.split() if not re.match("--(help|json|slurm)", word)}
    function = getattr(minfilt, command)
    keywords = {name for name, each in inspect.signature(function).parameters.items() if each.kind == each.KEYWORD_ONLY}
    assert keywords == options | {"progress"}
    assert all(re.search(rf"^    {keyword}\b", function.__doc__, re.M) for keyword in keywords)
    stubs = ast.parse(Path(minfilt.__file__).with_suffix(".pyi").read_text())
    (stub,) = (node for node in stubs.body if getattr(node, "name", "") == command)
    assert {argument.arg for argument in stub.args.kwonlyargs} == keywords


def test_an_optimised_network_is_a_config_for_net_and_export(source):
    model = source / "examples/lenet5-fashion.onnx"
    images = np.random.default_rng(1).integers(0, 256, (6, 28, 28), np.uint8)
    fixed = {"device": "xc7", "algorithm": "direct", "outputs": 1, "fold": 1, "multipliers": "dsp", "pack": False}
    budget = {"dsp": 60, "block_rams": 200}
    best = minfilt.optimize(
        model, input=images, budget=budget, min_sqnr=15, layer={0: {"rounding": "rnd_inf"}}, **fixed
    )
    assert best["meets_budget"] and best["cost"]["dsp"] <= 60 and best["error"]["sqnr_db"] >= 15
    assert best.options["layer"]["conv1"]["rounding"] == "rnd_inf"
    again = minfilt.net(model, best)
    assert (again["cycles"], again["cost"], again["error"]) == (best["cycles"], best["cost"], best["error"])
    dimmer = minfilt.net(model, best, input=images // 16)
    assert dimmer["accelerator"]["input"] == best["accelerator"]["input"]
    minfilt.export("verilog", model, best, to="rtl", limit=1)
    assert list(Path("rtl/rtl").glob("*.mem"))
