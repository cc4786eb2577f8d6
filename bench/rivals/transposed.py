"""Write a transposed filter with shared shifts and adders, and no handshakes, as a designer's own script would.

Its arguments are the weights' codes. It takes samples of 16 bits, and prints Verilog.
"""

import sys

SAMPLE_BITS = 16


def odd_part(value: int) -> tuple[int, int]:
    shift = (value & -value).bit_length() - 1
    return abs(value) >> shift, shift


def multiplier_block(targets: list[int]) -> dict[int, str]:
    """Take each constant that one adder gives from those before it, and else the nearest by one signed digit."""
    wires = {1: "x"}

    def build(value: int) -> None:
        if value in wires:
            return
        for a in wires:
            for shift in range(1, value.bit_length() + 1):
                for b, form in ((value - (a << shift), "{} + {}"), ((a << shift) - value, "{} - {}")):
                    if b in wires:
                        wires[value] = form.format(f"(x{a} <<< {shift})", f"x{b}")
                        return
        build(odd_part(value + 1 if value % 4 == 3 else value - 1)[0])
        build(value)

    for target in sorted(targets):
        build(target)
    return wires


def main() -> None:
    codes = [int(word) for word in sys.argv[1:]]
    widest = SAMPLE_BITS + sum(abs(code) for code in codes).bit_length()
    print("module rival (input wire clock, input wire signed [15:0] sample,")
    print(f"              output wire signed [{widest - 1}:0] result);")
    print("  reg signed [15:0] x;\n  always @(posedge clock) x <= sample;")
    for constant, sum_ in multiplier_block([odd_part(code)[0] for code in codes if code]).items():
        print(f"  wire signed [{SAMPLE_BITS + (constant - 1).bit_length() - 1}:0] x{constant} = {sum_};")
    earlier = "0"
    for tap, code in enumerate(codes):
        constant, shift = odd_part(code or 1)
        term = f" {'-' if code < 0 else '+'} (x{constant} <<< {shift})" if code else ""
        bits = SAMPLE_BITS + sum(abs(each) for each in codes[: tap + 1]).bit_length()
        print(f"  reg signed [{bits - 1}:0] s{tap};\n  always @(posedge clock) s{tap} <= {earlier}{term};")
        earlier = f"s{tap}"
    print(f"  assign result = {earlier};\nendmodule")


if __name__ == "__main__":
    main()
