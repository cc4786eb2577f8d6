"""Writes a model with seeded weights, and images of seeded pixels for it.

`resnet50` has that network's shape, and `layer` is one convolution with the shape of ResNet-8's second.
Usage: seeded_models.py resnet50|layer MODEL.onnx IMAGES.npy COUNT
"""

import sys

import numpy as np
import onnx
from onnx import helper, numpy_helper


class Network:
    def __init__(self) -> None:
        self.random = np.random.default_rng(1)
        self.nodes: list[onnx.NodeProto] = []
        self.weights: list[onnx.TensorProto] = []

    def node(self, kind: str, *inputs: str, **attributes: object) -> str:
        name = f"{kind.lower()}{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, inputs, [name], **attributes))
        return name

    def constant(self, *shape: int, low: float, high: float) -> str:
        name = f"w{len(self.weights)}"
        self.weights.append(numpy_helper.from_array(self.random.uniform(low, high, shape).astype(np.float32), name))
        return name

    def convolution(self, source: str, inputs: int, outputs: int, taps: int, stride: int = 1) -> str:
        reach = (3 / (inputs * taps * taps)) ** 0.5
        weights = self.constant(outputs, inputs, taps, taps, low=-reach, high=reach)
        sums = self.node("Conv", source, weights, strides=[stride] * 2, pads=[taps // 2] * 4)
        gain, bias, mean, variance = (self.constant(outputs, low=low, high=low + 0.2) for low in (0.9, -0.1, -0.1, 0.9))
        return self.node("BatchNormalization", sums, gain, bias, mean, variance)

    def bottleneck(self, source: str, inputs: int, width: int, stride: int) -> str:
        branch = self.node("Relu", self.convolution(source, inputs, width, 1))
        branch = self.node("Relu", self.convolution(branch, width, width, 3, stride))
        branch = self.convolution(branch, width, 4 * width, 1)
        if inputs != 4 * width:
            source = self.convolution(source, inputs, 4 * width, 1, stride)
        return self.node("Relu", self.node("Add", branch, source))


def resnet50(net: Network) -> str:
    last = net.node("Relu", net.convolution("image", 3, 64, 7, 2))
    last = net.node("MaxPool", last, kernel_shape=[3, 3], strides=[2, 2], pads=[1] * 4)
    channels = 64
    for width, blocks in ((64, 3), (128, 4), (256, 6), (512, 3)):
        for block in range(blocks):
            last = net.bottleneck(last, channels, width, 2 if block == 0 and width > 64 else 1)
            channels = 4 * width
    last = net.node("Flatten", net.node("GlobalAveragePool", last))
    return net.node("Gemm", last, net.constant(1000, channels, low=-0.04, high=0.04), transB=1)


def main(kind: str, model_path: str, image_path: str, count: str) -> None:
    net = Network()
    if kind == "layer":
        shape, last = (16, 32, 32), net.convolution("image", 16, 16, 3)
    else:
        shape, last = (3, 224, 224), resnet50(net)
    image = helper.make_tensor_value_info("image", onnx.TensorProto.FLOAT, [1, *shape])
    output = helper.make_tensor_value_info(last, onnx.TensorProto.FLOAT, None)
    graph = helper.make_graph(net.nodes, kind, [image], [output], net.weights)
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)]), model_path)
    np.save(image_path, net.random.integers(0, 256, (int(count), *shape), np.uint8))


if __name__ == "__main__":
    main(*sys.argv[1:])
