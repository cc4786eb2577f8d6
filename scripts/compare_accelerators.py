"""Optimises networks for several chips, and checks some of the winners with Verilator, Yosys and nextpnr."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

FASHION = "/usr/share/datasets/fashion-mnist/t10k"
SHARED = "../shared/data"
IMAGES = 2500
ALL_IMAGES = 10000
SQNR = 20


class Network(NamedTuple):
    name: str
    model: str
    images: str


class Chip(NamedTuple):
    name: str
    device: str
    megahertz: int
    dsp: int
    block_rams: int
    logic: int

    def options(self) -> str:
        budget = f"dsp={self.dsp},block-rams={self.block_rams},logic={self.logic}"
        return f"--device {self.device} --clock {self.megahertz}MHz --budget {budget}"


class Search(NamedTuple):
    network: Network
    chip: Chip
    found: Any
    config: Path
    megabytes: float


ON_FASHION = f"--input {FASHION}-images-idx3-ubyte.gz --labels {FASHION}-labels-idx1-ubyte.gz --limit {IMAGES}"
EXAMPLES = [
    Network("LeNet-5", "examples/lenet5-fashion.onnx", ON_FASHION),
    Network("ResNet-7", "examples/resnet7-fashion.onnx", ON_FASHION),
]
RESNET8 = Network(
    "ResNet-8",
    f"{SHARED}/onnx/resnet8.onnx",
    f"--input {SHARED}/cifar10/images.npy --labels {SHARED}/cifar10/labels.npy",
)
MNIST8 = Network(
    "mnist-8",
    f"{SHARED}/onnx/mnist-8.onnx",
    f"--input {SHARED}/mnist/images-idx3-ubyte.gz --labels {SHARED}/mnist/labels-idx1-ubyte",
)
CHIPS = [
    Chip("XC7S15", "xc7", 100, 20, 20, 8000),
    Chip("XC7Z010", "xc7", 100, 80, 120, 17600),
    Chip("XC7Z020", "xc7", 100, 220, 280, 53200),
]
UP5K = Chip("iCE40UP5K", "ice40", 24, 8, 30, 5280)


def optimize(network: Network, chip: Chip, folder: Path, more: str = "--max-accuracy-loss 1") -> Search:
    config = folder / f"{network.name}-{chip.name}{more.replace(' ', '')}.toml"
    options = f"{network.images} {chip.options()} {more} --json".split()
    print(network.name, chip.name, more, file=sys.stderr)
    with subprocess.Popen(
        [sys.argv[1], "optimize", network.model, *options, "--save", config], stdout=subprocess.PIPE
    ) as child:
        assert child.stdout is not None
        text = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"{network.name} on {chip.name}: the search failed")
    return Search(network, chip, json.loads(text), config, usage.ru_maxrss / 1024)


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def rate(found: Any, direct: Any = None) -> str:
    if not found or not found["meets_budget"]:
        return "does not fit"
    return f"{found['fps']:,.0f}" + (f" ({found['fps'] / direct['fps']:.2f}x)" if direct else "")


def points_lost(found: Any) -> float:
    return 100 * float(found["accuracy"]["reference"] - found["accuracy"]["fixed"])


def loss(found: Any) -> str:
    return f"{points_lost(found):.1f} ± {100 * found['accuracy']['loss_margin']:.1f}"


def loss_on_the_rest(search: Search) -> str:
    command = [sys.argv[1], "net", search.network.model, str(search.config), "--limit", str(ALL_IMAGES), "--json"]
    on_all = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    lost = (ALL_IMAGES * points_lost(on_all) - IMAGES * points_lost(search.found)) / (ALL_IMAGES - IMAGES)
    return f"{lost:.1f}".replace("-0.0", "0.0")


def answer_row(search: Search, published: Search) -> str:
    found = search.found
    # Each search has a direct rival of its own, and the faster one counts.
    rivals = [each.found["direct"] for each in (search, published) if each.found["direct"]]
    direct = max(rivals, key=itemgetter("fps"), default=None)
    misses = [
        1e6 * search.chip.megahertz / (each.found["direct_near_miss"] or math.inf) for each in (search, published)
    ]
    missed = f", or {max(misses):,.0f}*" if direct and max(misses) > 1.05 * direct["fps"] else ""
    cells = [search.network.name, search.chip.name, rate(direct) + missed]
    cells += [rate(published.found, direct), rate(found, direct)]
    if not found["meets_budget"]:
        return row(*cells, "", "", "")
    algorithms = ", ".join(sorted({layer["design"]["algorithm"] for layer in found["layers"]}))
    area = f"{found['cost']['area'] / direct['cost']['area']:.2f}x" if direct else ""
    return row(*cells, algorithms, area, loss_on_the_rest(search))


def answer_table(pairs: list[tuple[Search, Search]]) -> list[str]:
    return [
        "| network | chip | best direct | published datapaths | any algorithm | which | area against direct | loss |",
        "|---|---|--:|--:|--:|---|--:|--:|",
        *(answer_row(*pair) for pair in pairs),
    ]


def run(command: list[Any], folder: Path = Path()) -> str:
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return finished.stdout + finished.stderr


def cells_in(statistics: str, pattern: str) -> int:
    return sum(int(count) for count in re.findall(rf"^ +(?:{pattern}) +(\d+)$", statistics, re.MULTILINE))


def synthesize(chip: Chip, rtl: Path) -> tuple[int, int, int, str]:
    """Gives the DSP blocks, the block RAMs, the LUTs, and what placing and routing has shown."""
    flow = {"xc7": "synth_xilinx -family xc7 -flatten -nosrl -noiopad", "ice40": "synth_ice40 -dsp -json chip.json"}
    run(["yosys", "-q", "-p", f"read_verilog *.v; {flow[chip.device]} -top minfilt_datapath; tee -o cells stat"], rtl)
    cells = (rtl / "cells").read_text()
    placed = "not tried"
    if chip.device == "ice40":
        log = run(["nextpnr-ice40", "--up5k", "--package", "sg48", "--json", "chip.json"], rtl)
        rates = re.findall(r"Max frequency for clock +'aclk.*: ([\d.]+) MHz", log)
        used = re.findall(r"ICESTORM_LC: +(\d+)", log)
        placed = f"{rates[-1]} MHz, in {used[0]} cells" if "Program finished normally" in log else "fails"
    rams = cells_in(cells, "RAMB18E1|SB_RAM40_4K") + 2 * cells_in(cells, "RAMB36E1")
    return cells_in(cells, "DSP48E1|SB_MAC16"), rams, cells_in(cells, r"LUT\d|INV|SB_LUT4"), placed


def check_row(search: Search) -> str:
    folder = search.config.with_suffix("")
    run([sys.argv[1], "export", "verilog", search.network.model, search.config, "--limit", "20", "--to", folder])
    passes = "PASS" in run(["make", "-s", "lint", "test", "SIM=verilator"], folder)
    dsp, rams, logic, placed = synthesize(search.chip, folder / "rtl")
    cost = search.found["cost"]
    return row(
        search.network.name,
        search.chip.name,
        "passes" if passes else "FAILS",
        f"{cost['dsp']} / {dsp}",
        f"{cost['block_rams']} / {rams}",
        f"{cost['logic']:,} / {logic:,} ({logic / cost['logic'] - 1:+.0%})",
        placed,
    )


def search_row(search: Search) -> str:
    found = search.found
    return row(
        search.network.name,
        search.chip.name,
        f"{found['cycles']['interval']:,}",
        f"{found['direct']['cycles']['interval']:,}",
        loss(found),
        loss(found["held_out"]) if found["held_out"] else "",
        f"{found['search']['seconds']:.0f}",
        f"{search.megabytes:.0f}",
    )


def report(folder: Path) -> str:
    others = [(RESNET8, CHIPS[-1]), (MNIST8, UP5K)] if Path(SHARED).is_dir() else []
    borrowed = [optimize(network, chip, folder) for network, chip in others]
    at_a_loss, at_an_sqnr = (
        [
            (optimize(network, chip, folder, goal), optimize(network, chip, folder, f"{goal} --algorithm minimal"))
            for network in EXAMPLES
            for chip in CHIPS
        ]
        for goal in ("--max-accuracy-loss 1", f"--min-sqnr {SQNR}")
    )
    smallest = [each for each, _ in at_a_loss if each.chip != CHIPS[-1] and each.found["meets_budget"]]
    with ThreadPoolExecutor(2) as pool:
        checks = list(pool.map(check_row, borrowed + smallest))
    lines = [
        "# Whole networks on a chip",
        "",
        "Written by `scripts/compare_accelerators.sh`. Each design is what [`optimize`](../docs/accelerator.md) finds",
        f"on the first {IMAGES:,} test images of Fashion-MNIST.",
        "",
        "| chip | clock, MHz | DSP blocks | block RAMs | LUTs |",
        "|---|--:|--:|--:|--:|",
        *(row(chip.name, *chip[2:]) for chip in [*CHIPS, UP5K]),
        "",
        "## Frames a second",
        "",
        "The published datapaths are `--algorithm minimal`, with `direct` in the layers that they cannot serve.",
        "The last three columns are of the search with any algorithm. Its loss is in points of accuracy, on the other",
        f"{ALL_IMAGES - IMAGES:,} test images. At most one pixel passes in a cycle, so a 28x28 image allows",
        "127,551 frames a second at 100 MHz. Near that, a fast algorithm can only save area.",
        "",
        "### Within a point of floating point's accuracy",
        "",
        *answer_table(at_a_loss),
        "",
        "A star marks a direct design that missed the accuracy only by a few images.",
        "",
        f"### At an SQNR of {SQNR} dB",
        "",
        "No single image decides these.",
        "",
        *answer_table(at_an_sqnr),
        "",
        "## Other people's models",
        "",
        "ResNet-8 is MLPerf Tiny's, on 1,000 images of CIFAR-10. mnist-8 is the ONNX Model Zoo's, on 1,000 of MNIST.",
        f"Each may lose a point. The searches ran on {os.cpu_count()} cores." if borrowed else "They were not at hand.",
        "",
        "| network | chip | cycles an image | best direct | loss | on unseen images | seconds | MB |",
        "|---|---|--:|--:|--:|--:|--:|--:|",
        *map(search_row, borrowed),
        "",
        "## The winners in the open tools",
        "",
        f"Verilator runs 20 images with stalls. Each estimate is followed by the count of {run(['yosys', '-V'])[:10]}.",
        "",
        "| network | chip | Verilator | DSP blocks | block RAMs | LUTs of logic | nextpnr |",
        "|---|---|---|--:|--:|--:|---|",
        *checks,
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        text = report(Path(work))
    written = Path("reports/accelerators.md.new")
    written.write_text(text)
    written.replace(written.with_suffix(""))
