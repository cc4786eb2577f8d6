"""Finds the fewest bits at which each algorithm and scaling keeps a network's accuracy, and prices the result."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

DATA = "/usr/share/datasets/fashion-mnist"
IMAGES = f"--input {DATA}/t10k-images-idx3-ubyte.gz --labels {DATA}/t10k-labels-idx1-ubyte.gz"
CALIBRATION = f"--calibration-input {DATA}/train-images-idx3-ubyte.gz --calibrate 200"
HARDWARE = "--share-adders --rounding rnd_conv --output-format 16"
ASIC = "--device asic --clock 200MHz"
FPGA = "--device xc7 --clock 100MHz --pack"
IMAGES_TO_LOSE = 50
NARROWEST, WIDEST = 3, 18
SCALINGS = ["stage", "channel", "multiplier", "multiplier+channel"]
# The parallel input and output channels give each algorithm 2,000 to 3,500 multipliers in the larger layers.
NETWORKS = {
    "lenet5": {
        "direct": (6, 4),
        "minimal": (6, 8),
        "ffa": (6, 6),
        "toom-cook": (6, 16),
        "toom-cook --points best": (6, 16),
        "sfc --outputs 5": (3, 6),
        "sfc --outputs 6": (2, 8),
    },
    "resnet7": {
        "direct": (8, 8),
        "direct --outputs 1": (16, 16),
        "minimal": (16, 8),
        "ffa --outputs 3": (8, 8),
        "toom-cook --outputs 4": (8, 8),
        "toom-cook --outputs 4 --points best": (8, 8),
        "sfc --outputs 4": (8, 8),
        "sfc --outputs 7": (4, 4),
    },
}
MARKS = {"direct": 1, "minimal": 2, "sfc": 3, "ffa": 4, "toom-cook": 5}


class Point(NamedTuple):
    """Costs are summed over the layers, each times its cycles, in millions."""

    algorithm: str
    scaling: str
    bits: int
    percent: float
    multiplications: float
    area: float
    blocks: float
    logic: float
    chip: float

    def options(self) -> str:
        return f"`--algorithm {self.algorithm} --scaling {self.scaling}` at {self.bits} bits"


def net(network: str, options: str) -> Any:
    command = [sys.argv[1], "net", f"examples/{network}-fashion.onnx", "--json", *options.split()]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        sys.exit(f"{' '.join(command)}\n{finished.stderr}")
    return json.loads(finished.stdout)


def design(algorithm: str, scaling: str, bits: int) -> str:
    # The direct form's samples are its operands, so its line buffers are no wider than those.
    widths = (
        f"--word-length {bits}"
        if algorithm.startswith("direct")
        else f"--input-format {max(bits, 8)} --operand-width {bits}"
    )
    nesting = "joint" if algorithm.startswith("sfc") else "full"
    return f"--algorithm {algorithm} --nesting {nesting} --scaling {scaling} --clipping mse {widths} {HARDWARE}"


def cost_in_time(result: Any, key: str) -> float:
    return float(sum(layer["cost"][key] * layer["cycles"]["total"] for layer in result["layers"])) / 1e6


def narrowest(network: str, algorithm: str, scaling: str, guess: int, least_right: int) -> Point:
    runs: dict[int, Any] = {}

    def suffices(bits: int) -> bool:
        if bits not in runs:
            runs[bits] = net(network, f"{design(algorithm, scaling, bits)} {IMAGES} {CALIBRATION} --no-reference")
        return bool(runs[bits]["images"]["right_fixed"] >= least_right)

    bits = guess
    while not suffices(bits):
        if bits == WIDEST:
            sys.exit(f"{network}: {algorithm} misses the accuracy even with {bits} bits")
        bits += 1
    while bits > NARROWEST and suffices(bits - 1):
        bits -= 1
    parallel = "--parallel-inputs {} --parallel-outputs {}".format(*NETWORKS[network][algorithm])
    priced = f"{design(algorithm, scaling, bits)} {parallel} {IMAGES} {CALIBRATION} --no-reference --limit 1"
    asic, fpga = (net(network, f"{priced} {device}") for device in (ASIC, FPGA))
    return Point(
        algorithm,
        scaling,
        bits,
        100 * runs[bits]["accuracy"]["fixed"],
        asic["resources"]["multiplications"] / 1e6,
        cost_in_time(asic, "area"),
        cost_in_time(fpga, "dsp"),
        cost_in_time(fpga, "logic"),
        cost_in_time(fpga, "area"),
    )


def study(network: str) -> tuple[float, list[Point]]:
    floating = net(network, f"{IMAGES} {CALIBRATION} --algorithm direct")
    points: list[Point] = []
    for algorithm in NETWORKS[network]:
        bits = 8
        for scaling in SCALINGS:
            points.append(
                narrowest(network, algorithm, scaling, bits, floating["images"]["right_reference"] - IMAGES_TO_LOSE)
            )
            bits = points[-1].bits
            print(network, points[-1], file=sys.stderr)
    return 100 * floating["accuracy"]["reference"], points


def verdicts(points: list[Point]) -> str:
    lines = ["| to save | build | against the best `direct` |", "|---|---|--:|"]
    for title, cost in {"area on `asic`": "area", "area on `xc7`": "chip", "DSP blocks alone": "blocks"}.items():
        ranked = sorted((getattr(point, cost), point) for point in points)
        direct = next(price for price, point in ranked if point.algorithm.startswith("direct"))
        lines.append(f"| {title} | {ranked[0][1].options()} | {ranked[0][0] / direct - 1:+.0%} |")
    return "\n".join(lines)


def table(points: list[Point]) -> str:
    head = (
        "| `--algorithm` | `--scaling` | bits | accuracy, % | multiplications | `asic` area | DSP | LUTs | `xc7` area |"
    )
    rows = [
        f"| `{p.algorithm}` | {p.scaling} | {p.bits} | {p.percent:.2f} | {p.multiplications:.3f} | {p.area:.0f} "
        f"| {p.blocks:.3f} | {p.logic:.1f} | {p.chip:.0f} |"
        for p in points
    ]
    return "\n".join([head, "|---|---|--:|--:|--:|--:|--:|--:|--:|", *rows])


def plot(results: dict[str, tuple[float, list[Point]]]) -> str:
    lines = [
        "set terminal svg size 800,560 font 'Arial,12' noenhanced background 'white'",
        "set multiplot layout 2, 2 margins 0.08, 0.97, 0.11, 0.88 spacing 0.09, 0.2",
        "set key at screen 0.53, 0.99 center top vertical maxrows 1; set xrange [0:]",
    ]
    for network, (floating, points) in results.items():
        for cost, title in {"area": "transistors", "blocks": "DSP blocks"}.items():
            lines.append(f"set title '{network}: accuracy (%)'; set xlabel '{title} x cycles (millions)'")
            lines.append(f"set yrange [{floating - 0.6}:{floating + 0.2}]; set ytics 0.2")
            lines.append(f"set xtics {max(getattr(point, cost) for point in points) / 4:.1g}")
            curves = [
                f"'-' with points linetype {mark} pointsize 0.8 title '{family}'" for family, mark in MARKS.items()
            ]
            lines.append(f"plot {', '.join(curves)}, {floating} linecolor '#999999' notitle")
            for family in MARKS:
                lines += [f"{getattr(p, cost)} {p.percent}" for p in points if p.algorithm.startswith(family)] + ["e"]
            lines.append("unset key")
    script = "\n".join([*lines, "unset multiplot", ""])
    gnuplot = ["gnuplot", "--default-settings", "scripts/studies/style.gp", "-"]
    svg = subprocess.run(gnuplot, input=script, capture_output=True, text=True, check=True).stdout
    return "".join(
        line.strip() + "\n" for line in svg.splitlines() if line.strip() and not line.startswith(("<title", "<desc"))
    )


def report(results: dict[str, tuple[float, list[Point]]]) -> str:
    answers = "".join(
        f"## What to build for {network}\n\nIn floating point it gets {floating:.2f}% right.\n\n{verdicts(points)}\n\n"
        for network, (floating, points) in results.items()
    )
    tables = "\n\n".join(f"## All designs for {network}\n\n{table(points)}" for network, (_, points) in results.items())
    return f"""# Fast convolution at low precision

For the two networks in examples/, each design here has the fewest operand bits that stay within half a point of
floating point on Fashion-MNIST's 10,000 test images.

{answers}![Accuracy against area and DSP blocks, for five families on both networks](low-precision.svg)

The grey lines mark floating point.

## Method

`scripts/compare_precisions.sh` writes this page. Binary points come from 200 training images, with `--clipping mse`,
and nothing is retrained. A width is the narrowest that passes while the next narrower one fails. The images that
judge a design also chose its width, and a difference of 0.2 points is chance, so a neighbouring width may do as well.

The bits are `--operand-width`, on samples of 8 bits or that width, if it is more. For `direct` they are
`--word-length`. `sfc` has `--nesting joint`, and the other tiles are 2x2 unless stated. All have `{HARDWARE}`.

Costs are estimates, with `{ASIC}` and with `{FPGA}`. Small tiles get more parallel channels, so that every algorithm
has 2,000 to 3,500 multipliers in the larger layers, and none has more to spread its memories over. Each layer's cost
is multiplied by its cycles for one image, and the layers are added. Those cycles include filling the line buffers and
the pipeline, which weighs most on the fastest designs. Dense layers are not costed. The area on `xc7`
[weighs](../docs/cost.md) LUTs, registers, DSP blocks and block RAMs together. The tables give all costs times cycles,
and the multiplications for an image, in millions.

{tables}
"""


def main() -> None:
    results = {network: study(network) for network in NETWORKS}
    for name, text in {"low-precision.svg": plot(results), "low-precision.md": report(results)}.items():
        draft = Path("reports", f".{name}.new")
        draft.write_text(text)
        draft.replace(Path("reports", name))


if __name__ == "__main__":
    main()
