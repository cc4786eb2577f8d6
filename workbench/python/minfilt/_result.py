"""What the functions return."""

from __future__ import annotations

import copy
import html
import json
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._keywords import OPTIONS, Warning, has_items

_BITS_OF_A_DOUBLE = 53
_BITS_OF_AN_INT64 = 63


def _number_or_text(text: str) -> int | float | bool | str:
    try:
        value = json.loads(text)
    except ValueError:
        return text
    return value if isinstance(value, (int, float)) else text


def _snapshot(value: Any) -> Any:
    """Copy an array or a list, which the caller may change before using the result as a config."""
    if isinstance(value, (list, tuple, dict)):
        return copy.deepcopy(value)
    return np.array(value) if has_items(value) else value


class Result(dict[str, Any]):
    """The keys of the command's JSON. It prints, and shows in a notebook, as the command's report."""

    __module__ = "minfilt"

    report: str
    """The tables that the program prints."""

    options: dict[str, Any]
    """The keywords of the design and the stimulus, with those that `optimize` has chosen."""

    config: Any
    """The path of the config file that was read, or None."""

    codes: NDArray[Any] | None
    """A filter's outputs as integer codes: int64, or Python's integers if they are wider. A code's value is
    `code * 2.0 ** -result["design"]["formats"]["output"]["fraction"]`."""

    def __init__(self, reply: Mapping[str, Any], config: Any, keywords: Mapping[str, Any]) -> None:
        super().__init__(json.loads(reply["json"] or "{}"))
        self.report = reply["report"]
        self.config = config
        given = {key.replace("-", "_"): value for key, value in keywords.items() if value is not None}
        self.options = {key: _snapshot(value) for key, value in given.items() if OPTIONS[key].describes_a_design}
        for name, text in reply["chosen"]:
            self.options[name.replace("-", "_")] = {"true": True, "false": False}.get(text, text)
        if reply["chosen_by_layer"]:
            self.options["layer"] = {name: dict(own) for name, own in reply["chosen_by_layer"]}
            if "calibrate" in self.options and isinstance(self.options.get("input"), np.ndarray):
                self.options.setdefault("calibration_input", self.options["input"])

        varied = set(reply["varied"])
        self._rows = [
            {key.replace("-", "_"): _number_or_text(cell) if key in varied else cell for key, cell in row.items()}
            for row in reply["rows"]
        ]
        self._outputs = reply.get("outputs")
        self._gives_codes = given.get("raw_output") not in (None, False, "false")
        self._output: NDArray[Any] | None = None
        self.codes = None
        if self._outputs is not None and "codes" in self._outputs:
            words = self._outputs["codes"]
            if self._outputs["is_wide"]:
                words = (words[1::2].astype(object) << 64) + words[::2].view(np.uint64).astype(object)
            self.codes = words.reshape(self._outputs["shape"])

    @property
    def output(self) -> NDArray[Any]:
        """The outputs of `run` or of `net`, exactly.

        A filter's are integers if its output format has no fraction bits, and float64 if that holds every value of the
        format. They are the `codes` under `raw_output`, and also, with a warning, for any wider format.
        """
        if self._output is None:
            self._output = self._make_output()
        return self._output

    def _make_output(self) -> NDArray[Any]:
        outputs = self._outputs
        if outputs is None:
            raise AttributeError("this result has no outputs; run, and net with an input and no vary, keep theirs")
        if self.codes is None:
            values: NDArray[Any] = outputs["values"].reshape(outputs["shape"])
            return values if outputs["type"].startswith("float") else values.astype(outputs["type"])
        bits, fraction = outputs["bits"], outputs["fraction"]
        if self._gives_codes or fraction == 0:
            return self.codes
        if fraction < 0:
            return (self.codes if bits - fraction <= _BITS_OF_AN_INT64 else self.codes.astype(object)) << -fraction
        if bits <= _BITS_OF_A_DOUBLE:
            scaled: NDArray[Any] = self.codes * 2.0**-fraction
            return scaled
        warnings.warn(
            f"a double cannot hold the output format's values, so `output` has their codes, in steps of 2**-{fraction};"
            " give raw_output=True to say so, or a narrower output_format",
            Warning,
            stacklevel=3,
        )
        return self.codes

    def rows(self) -> list[dict[str, Any]]:
        """The rows of the CSV, for `pandas.DataFrame`: one for each design, or for each layer of each network.

        An empty cell is None, and an SQNR with no error is infinite.
        """
        return [dict(row) for row in self._rows]

    def __repr__(self) -> str:
        return self.report.rstrip("\n")

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.report)}</pre>"
