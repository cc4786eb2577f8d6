"""Runs each line of commands.txt with two minfilt programs, and prints what differs. See compare_with_release.sh."""

import argparse
import difflib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from inputs import write_inputs

HERE = Path(__file__).resolve().parent
TIMEOUT_SECONDS = 300
SHOWN_LINES = 8
SHOWN_CHARACTERS = 200

# A line may hold several commands, and the shell's own status is only that of the last.
REPORT_FAILURES = "trap 'echo \"(exit status $?)\" >&2' ERR; "

TIMES = [
    (re.compile(r"^minfilt: progress: .*\n", re.MULTILINE), ""),
    (re.compile(r"\d+\.\d+(?= s by (SystemC|the ))"), "SECONDS"),
    (re.compile(r"\b((?:simulated|ran) in )\d+\.\d+(?= s\b)"), r"\1SECONDS"),
    (re.compile(r'("seconds": ?)[-+.\de]+'), r"\g<1>0"),
    (re.compile(r'("seconds":.*"crc64":")[0-9a-f]{16}'), r"\1CHECKSUM"),
    (re.compile(r"\A\$date\n.*\n"), "$date\n"),
]
PLOT_DATA = re.compile(r'(?<=<script type="application/json">).*?(?=</script>)')

# What a command left behind, by name: "status", "stdout", "stderr", and the path of each file that it changed.
Outcome = dict[str, bytes]


class Difference(NamedTuple):
    part: str
    lines: list[str]


class Intended(NamedTuple):
    """A line of intended.txt."""

    command: str
    part: str
    text: str
    reason: str

    def remove_from(self, outcome: Outcome) -> Outcome:
        """Returns the outcome without the text, or the whole parts, that this line allows to differ."""
        kept = {name: data for name, data in outcome.items() if not re.fullmatch(self.part, name)}
        if self.text == "all":
            return kept
        text = re.compile(self.text.encode(), re.MULTILINE)
        return {name: data if name in kept else text.sub(b"", data) for name, data in outcome.items()}


def read_lines(path: Path) -> list[str]:
    return [line for line in path.read_text().splitlines() if line and not line.startswith("#")]


def read_folder(folder: Path) -> Outcome:
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Runner:
    """Runs commands in copies of one folder of inputs."""

    def __init__(self, scratch: Path, old: Path) -> None:
        self.scratch = scratch
        self.old = old
        self.inputs = scratch / "inputs"
        write_inputs(self.inputs, HERE.parent.parent)
        self.input_files = read_folder(self.inputs)

    def run(self, number: int, command: str, program: Path) -> Outcome:
        """The folder's path depends on the command's number alone, so both programs see the same paths."""
        home = self.scratch / str(number)
        work, programs = home / "work", home / "bin"
        shutil.copytree(self.inputs, work)
        programs.mkdir()
        (programs / "minfilt").symlink_to(program)
        (programs / "old-minfilt").symlink_to(self.old)
        (programs / "sbatch").symlink_to(HERE / "fake_sbatch.sh")
        with subprocess.Popen(
            ["bash", "-o", "pipefail", "-c", REPORT_FAILURES + command],
            cwd=work,
            env={**os.environ, "PATH": f"{programs}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        ) as shell:
            try:
                stdout, stderr = shell.communicate(timeout=TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                os.killpg(shell.pid, signal.SIGKILL)
                stdout, stderr = shell.communicate()
        files = read_folder(work)
        shutil.rmtree(home)
        outcome = {"status": b"%d" % shell.returncode, "stdout": stdout, "stderr": stderr}
        outcome |= {name: data for name, data in files.items() if self.input_files.get(name) != data}
        outcome |= {name: b"(removed)" for name in self.input_files if name not in files}
        # Slurm's job scripts name the program by its real path.
        return {name: data.replace(bytes(program), b"minfilt") for name, data in outcome.items()}


def mask_times(text: str) -> str:
    for pattern, replacement in TIMES:
        text = pattern.sub(replacement, text)
    return text


def parse(text: str) -> Any:
    """Returns the JSON value of an object's text, and any other text as it is."""
    try:
        return json.loads(text) if text.startswith("{") else text
    except ValueError:
        return text


def parse_results(text: str) -> list[Any]:
    """Returns the lines of a results file by their index, since points are written as they finish."""
    lines = [parse(line) for line in text.splitlines()]
    for line in lines:
        # A checksum covers its line's bytes, which a new key changes. The commands that merge or resume verify it.
        if isinstance(line, dict) and "crc64" in line:
            line["crc64"] = "CHECKSUM"
    return sorted(lines, key=lambda line: line.get("index", -1) if isinstance(line, dict) else sys.maxsize)


def compare_values(old: Any, new: Any, path: str) -> Iterator[str]:
    """Yields each lost or changed value. A key that only `new` has is allowed."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from compare_values(value, new[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is lost"
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{path} had {len(old)} items, and has {len(new)}"
        for index, (old_item, new_item) in enumerate(zip(old, new, strict=False)):
            yield from compare_values(old_item, new_item, f"{path}[{index}]")
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield f"{path}: {json.dumps(old)} -> {json.dumps(new)}"


def compare_lines(old: str, new: str) -> Iterator[str]:
    if old == new:
        return
    old_lines, new_lines = old.split("\n"), new.split("\n")
    matcher = difflib.SequenceMatcher(None, old_lines, new_lines)
    for kind, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if kind == "equal":
            continue
        removed, added = old_lines[old_start:old_end], new_lines[new_start:new_end]
        # A long line is shown from a little before its first change.
        same = len(os.path.commonprefix([removed[0], added[0]])) if removed and added else 0
        skip = same - SHOWN_CHARACTERS // 4 if same > SHOWN_CHARACTERS // 2 else 0
        for sign, lines in (("-", removed), ("+", added)):
            for index, line in enumerate(lines):
                yield f"{sign} ...{line[skip:]}" if skip and index == 0 else f"{sign} {line}"


def compare_part(name: str, old: bytes | None, new: bytes | None) -> Iterator[str]:
    if old == new:
        return
    if old is None or new is None:
        yield f"only the {'new' if old is None else 'old'} program writes or removes it"
        return
    try:
        old_text, new_text = mask_times(old.decode()), mask_times(new.decode())
    except UnicodeDecodeError:
        yield f"{len(old)} and {len(new)} bytes, which differ from byte {len(os.path.commonprefix([old, new]))}"
        return
    if name.endswith(".jsonl"):
        yield from compare_values(parse_results(old_text), parse_results(new_text), "lines")
    elif name.endswith(".html"):
        yield from compare_lines(PLOT_DATA.sub("", old_text), PLOT_DATA.sub("", new_text))
        old_plots, new_plots = ([parse(plot) for plot in PLOT_DATA.findall(text)] for text in (old_text, new_text))
        yield from compare_values(old_plots, new_plots, "plots")
    elif isinstance(old_value := parse(old_text), dict) and isinstance(new_value := parse(new_text), dict):
        yield from compare_values(old_value, new_value, "")
    else:
        yield from compare_lines(old_text, new_text)


def compare_outcomes(old: Outcome, new: Outcome) -> list[Difference]:
    parts = [Difference(name, list(compare_part(name, old.get(name), new.get(name)))) for name in old | new]
    return [part for part in parts if part.lines]


def print_differences(command: str, differences: list[Difference]) -> None:
    print(f"$ {command}")
    for part, lines in differences:
        print(f"  {part}")
        for line in lines[:SHOWN_LINES]:
            print(f"    {line[:SHOWN_CHARACTERS]}")
        if len(lines) > SHOWN_LINES:
            print(f"    and {len(lines) - SHOWN_LINES} more lines")
    print(flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path)
    parser.add_argument("new", type=Path)
    parser.add_argument("--intended", type=Path, help="a list of the differences to accept")
    parser.add_argument("--only", default="", help="a regular expression that chooses among the commands")
    arguments = parser.parse_args()
    old, new = (Path(shutil.which(path) or path).resolve() for path in (arguments.old.absolute(), arguments.new))
    if not (new.is_file() and os.access(new, os.X_OK)):
        parser.error(f"{arguments.new} is not an executable")
    commands = [line for line in read_lines(HERE / "commands.txt") if re.search(arguments.only, line)]
    if not commands:
        parser.error(f"no command matches {arguments.only}")
    intended = [Intended(*line.split(" :: ")) for line in read_lines(arguments.intended)] if arguments.intended else []

    differing = accepted = 0
    with tempfile.TemporaryDirectory(prefix="minfilt-comparison-") as scratch:
        runner = Runner(Path(scratch), old)

        def compare(number: int, command: str) -> tuple[bool, list[Difference]]:
            """Returns whether the outcomes differ at all, and the differences that are not intended."""
            before, after = runner.run(number, command, old), runner.run(number, command, new)
            if not compare_outcomes(before, after):
                return False, []
            for line in intended:
                if re.search(line.command, command):
                    before, after = line.remove_from(before), line.remove_from(after)
            return True, compare_outcomes(before, after)

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = pool.map(compare, range(len(commands)), commands)
            for command, (differs, unintended) in zip(commands, results, strict=True):
                if unintended:
                    print_differences(command, unintended)
                    differing += 1
                elif differs:
                    accepted += 1
    as_intended = f", and {accepted} more as intended" if accepted else ""
    print(f"{differing} of {len(commands)} commands differ{as_intended}.")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
