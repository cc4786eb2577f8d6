"""Turns keywords into the options that they stand for, and messages about options into messages about keywords."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _core


class Error(ValueError):
    """Bad input. The message names the keyword or the file, the cause and a remedy."""

    __module__ = "minfilt"


class Warning(UserWarning):
    """Something that the program would print as a warning."""

    __module__ = "minfilt"


class Option(NamedTuple):
    """A row of the table of options."""

    name: str
    kind: str
    value_name: str
    describes_a_design: bool
    helps: dict[str, str]  # It has the commands that take the option.


# A result is its JSON already, and Slurm's jobs run the program.
_ONLY_IN_A_SHELL = ("json", "slurm", "slurm-options", "slurm-task")

OPTIONS = {row[0].replace("-", "_"): Option(*row) for row in _core.options() if row[0] not in _ONLY_IN_A_SHELL}

# Longer lists of integers are quicker as arrays.
_LONGEST_LIST_AS_TEXT = 64


def in_python_words(message: str) -> str:
    """Respell `--input-format` as `input_format`."""

    def respell(match: re.Match[str]) -> str:
        keyword = match[1].replace("-", "_")
        if keyword not in OPTIONS:
            return match[0]
        return keyword if match.start() == 0 else f"`{keyword}`"

    message = re.sub(r"(?<=^--vary )[a-z-]+(?=:)", lambda match: match[0].replace("-", "_"), message)
    return re.sub(r"(?<![\w/.-])--([a-z][a-z-]*)", respell, message)


def _is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def has_items(value: object) -> bool:
    return isinstance(value, Iterable) and not _is_path(value) and getattr(value, "ndim", 1) > 0


def _path(keyword: str, value: Any) -> bytes:
    if not _is_path(value):
        raise Error(f"{keyword}: give a path, not {type(value).__name__}")
    try:
        path = os.fsencode(value)
    except UnicodeError:
        raise Error(f"{keyword}: {value!r} is no valid text; remove the stray character") from None
    if b"\0" in path:
        raise Error(f"{keyword}: the name holds a NUL character; remove it")
    return path


def _scalar(value: Any) -> str:
    """Spell a float that is whole as an integer, since NumPy's ranges often give those."""
    return str(int(value)) if isinstance(value, (float, np.floating)) and float(value).is_integer() else str(value)


def _bands(items: list[Any]) -> str:
    """Spell a pair of ends, or a list of such pairs or of texts."""
    if not any(has_items(each) or ".." in str(each) for each in items):
        return "..".join(map(_scalar, items))
    return "[" + ",".join(_bands(list(each)) if has_items(each) else str(each) for each in items) + "]"


def _option(keyword: Any, place: str = "") -> Option:
    name = str(keyword).replace("-", "_")
    if name in OPTIONS:
        return OPTIONS[name]
    if name.replace("_", "-") in _ONLY_IN_A_SHELL:
        raise Error(f"{place}{name}: only the command line takes it; leave it out")
    nearest = difflib.get_close_matches(name, OPTIONS, 1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else "help() of the function lists them"
    raise Error(f"{place}unknown keyword {name!r}; {hint}")


class CallBuilder:
    """Makes the library's call from a function's arguments."""

    def __init__(self, command: str, operands: list[Any], config: Any, keywords: Mapping[str, Any]) -> None:
        operand = {"export": "what", "net": "model", "optimize": "model"}.get(command, "files")
        if command == "export" and not isinstance(operands[0], str):
            raise Error("what: give the kind of export first, as in export('verilog', result, to='folder')")
        if isinstance(config, Mapping):
            raise Error("config: it is a path or a result; give a dict of keywords with ** before it")
        if has_items(config):
            raise Error("config: it is a path or a result; give an array by its keyword, such as input=")
        paths = [_path(operand, each) for each in operands]
        config_path = None if config is None else _path("config", config)
        # The library's message about a file begins with its name, and this finds the keyword that gave it.
        self._keywords_by_file = {os.fsdecode(path): operand for path in paths}
        if command == "export" and len(paths) > 1:
            self._keywords_by_file[os.fsdecode(paths[1])] = "model"
        self._has_a_model = "model" in self._keywords_by_file.values()
        self._has_a_data_frame = hasattr(keywords.get("input"), "columns")
        if config_path is not None:
            self._keywords_by_file[os.fsdecode(config_path)] = "config"
        try:
            self.call = _core.Call(command, paths, config_path)
        except ValueError as error:
            raise Error(f"{operand}: {error}") from None
        for keyword, value in keywords.items():
            option = _option(keyword)
            if value is None:
                continue
            if command not in option.helps:
                raise Error(f"{keyword} is a keyword of {' and '.join(sorted(option.helps))}, not of {command}")
            try:
                self._set(option, value)
            except Error:
                raise
            except ValueError as error:
                raise self.error(str(error)) from None

    def error(self, message: str) -> Error:
        """Word one of the library's errors for Python."""
        for file, keyword in self._keywords_by_file.items():
            if message.startswith(os.fsencode(file).decode(errors="replace") + ":"):
                shown = message.removeprefix(f"<{keyword}>: ").removeprefix("header: ")
                return Error(f"{keyword}: {in_python_words(' ' + shown)[1:]}")
        return Error(in_python_words(message))

    def _set(self, option: Option, value: Any) -> None:
        if option.kind == "axes" and isinstance(value, Mapping):
            for keyword, values in value.items():
                self._vary(_option(keyword, "vary: "), values)
        elif option.kind == "layers" and isinstance(value, Mapping):
            for layer, own in value.items():
                if not isinstance(own, Mapping):
                    raise Error("layer: give each layer's keywords as a dict, such as {0: {'algorithm': 'direct'}}")
                for keyword, each in own.items():
                    setting = _option(keyword, "layer: ")
                    self.call.set("layer", f"{layer}:{setting.name}=".encode() + self._text(setting, each))
        elif option.kind == "limits" and isinstance(value, Mapping):
            limits = (f"{str(resource).replace('_', '-')}={_scalar(limit)}" for resource, limit in value.items())
            self.call.set(option.name, self._text(option, ",".join(limits)))
        elif option.kind in ("axes", "layers") and has_items(value):
            for assignment in value:
                self.call.set(option.name, self._text(option, assignment))
        elif option.name == "column" and isinstance(value, str) and self._has_a_data_frame:
            raise Error(f"column: an array's columns have no names; give input=frame[{value!r}]")
        elif self._has_a_model and option.name == "input":
            if isinstance(value, Mapping):
                raise Error("input: give one array, or a list with one for each input in the model's order")
            # A list of arrays or of paths has one for each of the network's inputs.
            is_several = isinstance(value, (list, tuple)) and all(_is_path(x) or np.ndarray is type(x) for x in value)
            for number, each in enumerate(value if is_several and value else [value]):
                self.call.set("input", self._text(option._replace(kind="input file"), each, number if number else None))
        else:
            self.call.set(option.name, self._text(option, value))

    def _vary(self, option: Option, values: Any) -> None:
        if isinstance(values, str):
            self.call.set("vary", os.fsencode(f"{option.name}={values}"))
            return
        items = values if has_items(values) else [values]
        if isinstance(items, range) and items[1_000_000:]:
            raise Error(f"vary: {option.name} has over a million values; vary fewer")
        items = list(items)
        if any(each is None for each in items):
            raise Error(f"vary: {option.name.replace('-', '_')} has None among its values; spell each of them out")
        self.call.vary(option.name, [self._text(option, each, number) for number, each in enumerate(items)])

    def _text(self, option: Option, value: Any, number: int | None = None) -> bytes:
        """Spell a value as on the command line. `number` tells several arrays of one keyword apart."""
        keyword = option.name.replace("-", "_")
        if option.kind in ("signal", "input file") and isinstance(value, bytes):
            raise Error(f"{keyword}: bytes have no type of sample; make an array of them, with numpy.frombuffer")
        if option.kind in ("signal", "input file") and not _is_path(value):
            text = self._array(keyword if number is None else f"{keyword} {number}", value, option.kind == "signal")
        elif option.kind == "path" or _is_path(value):
            text = os.fsdecode(_path(keyword, value))
            # Without its folder, Path("noise") would be taken for the generator.
            if isinstance(value, os.PathLike) and option.kind != "path" and not re.search("[./]", text):
                text = "./" + text
        elif isinstance(value, (bool, np.bool_)) or (option.kind == "flag" and _scalar(value) in ("0", "1")):
            text = "true" if value else "false"
        elif isinstance(value, type) and issubclass(value, np.integer):
            text = np.dtype(value).name
        elif not has_items(value):
            text = _scalar(value)
        elif option.kind == "bands":
            text = _bands(list(value))
        elif option.kind in ("size", "blocks", "list"):
            text = {"size": "x", "blocks": "+", "list": ","}[option.kind].join(map(_scalar, value))
            if keyword == "taps" and not re.fullmatch(r"\d+(x\d+)?", text):
                raise Error("taps: it is their number, or rows and columns; give coefficients as `weights`")
        elif keyword == "shard":
            text = "/".join(map(_scalar, value))
        else:
            raise Error(f"{keyword}: it takes one value; to try several, give them to `vary`")
        if option.kind in ("signal", "input file", "name or file", "path"):
            self._keywords_by_file[text] = keyword
        return os.fsencode(text)

    def _array(self, name: str, value: Any, may_be_a_list: bool) -> str:
        keyword = name.split()[0]
        if np.ma.is_masked(value):
            raise Error(f"{keyword}: some of its values are masked; fill them in, with numpy.ma.filled")
        try:
            array = np.atleast_1d(np.asarray(value))
        except ValueError:
            remedy = ", or give the b of an FIR filter's (b, a) alone" if keyword == "weights" else ""
            raise Error(f"{keyword}: its rows differ in length; make them all as long{remedy}") from None
        if array.dtype.kind == "O" and all(isinstance(each, (int, float, np.number)) for each in array.flat):
            array = np.array(array.tolist())
        if array.dtype.kind not in "iufb":
            raise Error(f"{keyword}: it holds {array.dtype.name}, not real numbers of up to 64 bits; convert it")
        is_short_list = isinstance(value, (list, tuple)) and 0 < array.size <= _LONGEST_LIST_AS_TEXT
        if may_be_a_list and is_short_list and array.dtype.kind == "i" and array.ndim <= 2:
            return str(array.tolist())
        self._keywords_by_file[f"<{name}>"] = keyword
        return self.call.add_array(name, np.ascontiguousarray(array, array.dtype.newbyteorder("<")))
