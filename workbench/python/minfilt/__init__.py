"""Cycle- and bit-accurate models of minimal-filtering (Winograd-style) datapaths.

Each command of the program is a function here. Its keywords are the options, with `_` for `-`, and arrays may stand
for files:

    >>> minfilt.run(input=[5, -3, 7, 2], weights=[3, 1, 1]).output
    array([19,  0])
"""

from __future__ import annotations

import os
import warnings
from typing import Any

from . import _core
from ._keywords import OPTIONS, CallBuilder, Error, Warning, has_items, in_python_words
from ._result import Result
from ._signatures import Config, Path, command

__all__ = ["Error", "Result", "Warning", "export", "merge", "net", "optimize", "run", "show", "sweep"]
__version__ = _core.version


def _execute(name: str, operands: list[Path], config: Config, keywords: dict[str, Any]) -> Result:
    progress = keywords.pop("progress", None)
    if progress is not None and not callable(progress):
        raise Error("progress: give a function of the state and the share that is done, such as print")
    if isinstance(config, Result):
        if "points" in config:
            raise Error("config: a sweep holds many designs; give the keywords of one")
        inherited = {key: value for key, value in config.options.items() if name in OPTIONS[key].helps}
        config, keywords = config.config, inherited | keywords

    builder = CallBuilder(name, operands, config, keywords)
    reply = builder.call.execute(progress)
    for text in reply["warnings"]:
        warnings.warn(in_python_words(text), Warning, stacklevel=3)
    if "error" in reply:
        raise builder.error(reply["error"])
    if reply["check_failed"]:
        raise RuntimeError("a check failed: " + reply["complaint"])
    if reply["complaint"]:
        warnings.warn("no design meets the budget: " + in_python_words(reply["complaint"]), Warning, stacklevel=3)
    return Result(reply, config, keywords)


def _model_and_config(first: Config, second: Config, needs_a_model: bool) -> tuple[list[Path], Config]:
    if isinstance(first, str | os.PathLike) and (
        second or needs_a_model or os.fsdecode(first).lower().endswith(".onnx")
    ):
        return [first], second
    if first is not None and second is not None:
        raise Error("model: it is the path of an ONNX file; give one config, behind it")
    return [], second if first is None else first


@command
def run(config: Config = None, **options: Any) -> Result:
    """Stream one input through one design. The result's `output` holds the outputs."""
    return _execute("run", [], config, options)


@command
def show(config: Config = None, **options: Any) -> Result:
    """Describe a design: its matrices, formats, resources and cost."""
    return _execute("show", [], config, options)


@command
def sweep(config: Config = None, **options: Any) -> Result:
    """Run every combination of some keywords' values. The result's `rows()` has a row for each."""
    return _execute("sweep", [], config, options)


@command
def optimize(model: Config = None, config: Config = None, **options: Any) -> Result:
    """Find the cheapest design inside an error budget. Other functions take the result as their `config`.

    With an ONNX `model`, it finds the fastest pipeline inside `budget`. A config may stand in its place.
    """
    return _execute("optimize", *_model_and_config(model, config, False), options)


@command
def export(what: str, model: Config = None, config: Config = None, **options: Any) -> Result:
    """Write a design as "verilog" with a testbench, or as an "svg" or "dot" diagram; or copy a "device" file.

    With an ONNX `model`, the design is its pipeline, or the convolution that `only_layer` names. A config may stand in
    its place.
    """
    models, config = _model_and_config(model, config, options.get("only_layer") is not None)
    return _execute("export", [what, *models], config, options)


@command
def net(model: Path, config: Config = None, **options: Any) -> Result:
    """Run an ONNX network's convolutions on the datapaths. The result's `output` holds the network's first output."""
    return _execute("net", [model], config, options)


@command
def merge(*files: Path, **options: Any) -> Result:
    """Join the files of results that the shards of a sweep have written."""
    if any(has_items(each) for each in files):
        raise Error("files: give each as an argument, as in merge(*paths)")
    return _execute("merge", list(files), None, options)
