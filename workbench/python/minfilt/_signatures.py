"""Gives the functions their signatures, docstrings and stubs, all from the table of options."""

from __future__ import annotations

import inspect
import os
import pathlib
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from ._keywords import OPTIONS, in_python_words
from ._result import Result

Path = str | os.PathLike[str]
Config = Path | Result | None
Function = TypeVar("Function", bound=Callable[..., Result])

_TYPES = {
    "flag": "bool",
    "integer": "SupportsIndex | str",
    "number": "SupportsFloat | str",
    "text": "str",
    "size": "SupportsIndex | Sequence[int] | str",
    "format": "SupportsIndex | str",
    "blocks": "Sequence[int] | str",
    "bands": "tuple[float, float] | Sequence[tuple[float, float] | str] | str",
    "list": "Sequence[SupportsFloat | str] | str",
    "signal": "ArrayLike | Path",
    "name or file": "str | Path",
    "input file": "ArrayLike | Path",
    "path": "Path",
    "axes": "Mapping[str, Any] | Sequence[str] | str",
    "limits": "Mapping[str, SupportsIndex] | str",
    "layers": "Mapping[Any, Mapping[str, Any]] | Sequence[str] | str",
}

_PYTHON_FORMS = {
    "signal": "; or an array",
    "input file": "; or an array",
    "axes": "; or a dict, such as {'taps': [3, 5], 'product_format': range(8, 17)}",
    "limits": "; or a dict, such as {'dsp': 220, 'block_rams': 280}",
    "layers": "; or a dict, such as {0: {'algorithm': 'direct'}}",
}

_STUB_HEAD = """\
# Written at build time from the table of options.
from collections.abc import Callable, Mapping, Sequence
from typing import Any, SupportsFloat, SupportsIndex

from numpy.typing import ArrayLike

from ._keywords import Error as Error
from ._keywords import Warning as Warning
from ._result import Result as Result
from ._signatures import Config, Path

__version__: str
"""

_commands: list[Callable[..., Result]] = []


class _Source(str):
    """An annotation that prints as it is written."""

    def __repr__(self) -> str:
        return str(self)


def command(function: Function) -> Function:
    """Replace `**options`, in the signature and in the docstring, by the keywords that this command takes."""
    name = function.__name__
    *operands, _ = inspect.signature(function).parameters.values()
    parameters = [operand.replace(annotation=_Source(operand.annotation)) for operand in operands]
    entries = []
    if "config" in inspect.signature(function).parameters:
        entries.append("config: a TOML file of options, or an earlier result, whose design this is; keywords win")

    def add(keyword: str, annotation: str, entry: str) -> None:
        kind = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(keyword, kind, default=None, annotation=_Source(annotation + " | None")))
        entries.append(entry)

    for keyword, option in OPTIONS.items():
        if name in option.helps:
            form = f" ({option.value_name})" if option.value_name else ""
            text = in_python_words(" " + option.helps[name]) + _PYTHON_FORMS.get(option.kind, "")
            add(keyword, _TYPES[option.kind], f"{keyword}{form}:{text}")
    add(
        "progress",
        "Callable[[str, float | None], object]",
        "progress: a function that gets, now and then, a state such as '3 of 8 points' and the share that is done",
    )

    lines = [textwrap.fill(entry, 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for entry in entries]
    function.__doc__ = "\n".join(
        [function.__doc__ or "", "", "Args:", *lines, "", "Raises:", "    Error: for bad input."]
    )
    signed: Any = function
    signed.__signature__ = inspect.Signature(parameters, return_annotation=_Source("Result"))
    _commands.append(function)
    return function


def write_stubs() -> None:
    """Write __init__.pyi beside this file."""
    parts = [_STUB_HEAD]
    for function in _commands:
        docstring = textwrap.indent(f'"""{function.__doc__}\n"""', " " * 4)
        parts.append(f"def {function.__name__}{inspect.signature(function)}:\n{docstring}\n")
    pathlib.Path(__file__).with_name("__init__.pyi").write_text("\n".join(parts), encoding="utf-8")
