"""Writes an ONNX model of one convolution with seeded weights.

    one_layer_model.py FILE in=16x32x32,out=32,taps=3x3,stride=1,pad=1,dilation=1,groups=1

The last four are optional. An input of two sizes, with taps of one, makes a 1-D layer.
"""

import sys

import numpy as np
import onnx
from onnx import helper, numpy_helper


def main(path: str, description: str) -> None:
    stated = dict(item.split("=") for item in description.split(","))
    sizes = {key: [int(size) for size in text.split("x")] for key, text in stated.items()}
    axes = len(sizes["taps"])
    (groups,) = sizes.get("groups", [1])
    (outputs,) = sizes["out"]
    random = np.random.RandomState(1)
    weights = random.uniform(-1, 1, [outputs, sizes["in"][0] // groups, *sizes["taps"]])
    constants = {"w": weights, "b": random.uniform(-1, 1, outputs)}
    node = helper.make_node(
        "Conv",
        ["x", *constants],
        ["y"],
        "conv",
        group=groups,
        strides=sizes.get("stride", [1]) * axes,
        dilations=sizes.get("dilation", [1]) * axes,
        pads=sizes.get("pad", [0]) * 2 * axes,
    )
    graph = helper.make_graph(
        [node],
        "layer",
        [helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, [1, *sizes["in"]])],
        [helper.make_tensor_value_info("y", onnx.TensorProto.FLOAT, None)],
        [numpy_helper.from_array(values.astype(np.float32), name) for name, values in constants.items()],
    )
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)]), path)


if __name__ == "__main__":
    main(*sys.argv[1:])
