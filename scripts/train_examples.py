"""Trains an example network on Fashion-MNIST, and writes it as an ONNX model that takes raw pixels, 0 to 255."""

import argparse
import gzip
import io
import math
import os
import struct
import sys
import zlib
from collections import OrderedDict
from pathlib import Path
from typing import NamedTuple

import onnx
import torch
from torch import nn

DEBIAN_DATA_FOLDER = Path("/usr/share/datasets/fashion-mnist")
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"

IMAGE_SIDE = 28
# Gives the training pixels a deviation near 1. No mean is taken off, so that a padded zero stays a black pixel.
PIXEL_SCALE = 1 / 90

NODE_NAMES = {"Gemm": "dense", "MaxPool": "pool", "GlobalAveragePool": "pool"}

SEED = 1
EPOCHS = 12
BATCH_SIZE = 64
PEAK_LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.05


class LabelledImages(NamedTuple):
    pixels: torch.Tensor
    labels: torch.Tensor


def read_idx(path: Path, item_shape: tuple[int, ...]) -> torch.Tensor:
    """Reads a gzipped IDX file of unsigned bytes."""
    try:
        content = gzip.decompress(path.read_bytes())
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise ValueError(f"{path} cannot be unpacked: {error}") from error
    rank = 1 + len(item_shape)
    header = struct.Struct(f">4B{rank}I")
    count, spare_bytes = divmod(len(content) - header.size, math.prod(item_shape))
    unsigned_byte_code = 8
    if count < 1 or spare_bytes or header.unpack_from(content) != (0, 0, unsigned_byte_code, rank, count, *item_shape):
        raise ValueError(f"{path} is not an IDX file in Fashion-MNIST's layout")
    return torch.frombuffer(bytearray(content), dtype=torch.uint8, offset=header.size).reshape(count, *item_shape)


def read_split(folder: Path, split: str) -> LabelledImages:
    pixels = read_idx(folder / f"{split}-images-idx3-ubyte.gz", (IMAGE_SIDE, IMAGE_SIDE))
    labels = read_idx(folder / f"{split}-labels-idx1-ubyte.gz", ())
    if len(pixels) != len(labels):
        raise ValueError(f"{folder} has {len(pixels)} {split} images but {len(labels)} labels")
    return LabelledImages(pixels.unsqueeze(1).float(), labels.long())


def make_lenet5() -> nn.Sequential:
    return nn.Sequential(
        OrderedDict(
            conv1=nn.Conv2d(1, 6, kernel_size=5, padding=2),
            relu1=nn.ReLU(),
            pool1=nn.MaxPool2d(2),
            conv2=nn.Conv2d(6, 16, kernel_size=5),
            relu2=nn.ReLU(),
            pool2=nn.MaxPool2d(2),
            flatten=nn.Flatten(),
            dense3=nn.Linear(400, 120),
            relu3=nn.ReLU(),
            dense4=nn.Linear(120, 84),
            relu4=nn.ReLU(),
            dense5=nn.Linear(84, 10),
        )
    )


class Residual(nn.Module):  # type: ignore[misc]
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            nn.Conv2d(channels, channels, kernel_size=3, padding=1, bias=False),
            nn.BatchNorm2d(channels),
            nn.ReLU(),
            nn.Conv2d(channels, channels, kernel_size=3, padding=1, bias=False),
            nn.BatchNorm2d(channels),
        )

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return torch.relu(features + self.body(features))


def make_resnet7() -> nn.Sequential:
    """Six convolutions of 3x3 kernels, on sides of 28, 14 and 7 pixels, and one dense layer."""
    return nn.Sequential(
        OrderedDict(
            conv1=nn.Conv2d(1, 16, kernel_size=3, padding=1, bias=False),
            norm1=nn.BatchNorm2d(16),
            relu1=nn.ReLU(),
            pool1=nn.MaxPool2d(2),
            block2=Residual(16),
            conv4=nn.Conv2d(16, 32, kernel_size=3, padding=1, bias=False),
            norm4=nn.BatchNorm2d(32),
            relu4=nn.ReLU(),
            pool4=nn.MaxPool2d(2),
            block5=Residual(32),
            pool6=nn.AdaptiveAvgPool2d(1),
            flatten=nn.Flatten(),
            dense7=nn.Linear(32, 10),
        )
    )


NETWORKS = {"lenet5": make_lenet5, "resnet7": make_resnet7}


def train(network: nn.Sequential, images: LabelledImages, epochs: int) -> nn.Sequential:
    """Returns the network, which then takes raw pixels."""
    count = len(images.labels)
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimizer, PEAK_LEARNING_RATE, epochs=epochs, steps_per_epoch=math.ceil(count / BATCH_SIZE)
    )
    for epoch in range(1, epochs + 1):
        total_loss = 0.0
        for batch in torch.randperm(count).split(BATCH_SIZE):
            loss = nn.functional.cross_entropy(network(images.pixels[batch] * PIXEL_SCALE), images.labels[batch])
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            schedule.step()
            total_loss += loss.item() * len(batch)
        print(f"Epoch {epoch} of {epochs}: training loss {total_loss / count:.4f}", file=sys.stderr)
    with torch.no_grad():
        network.conv1.weight.mul_(PIXEL_SCALE)
    return network.eval()


def count_right(network: nn.Sequential, images: LabelledImages) -> int:
    with torch.no_grad():
        guesses = torch.cat([network(batch).argmax(dim=1) for batch in images.pixels.split(BATCH_SIZE)])
    return int((guesses == images.labels).sum())


def to_onnx(network: nn.Sequential, name: str) -> bytes:
    exported = io.BytesIO()
    torch.onnx.export(
        network,
        torch.zeros(1, 1, IMAGE_SIDE, IMAGE_SIDE),
        exported,
        input_names=["image"],
        output_names=["scores"],
        dynamic_axes={"image": {0: "N"}, "scores": {0: "N"}},
        opset_version=13,
    )
    model = onnx.load_from_string(exported.getvalue())
    model.graph.name = name
    # Users pick layers by name, and the exporter's names look like /conv1/Conv.
    layer = 0
    for node in model.graph.node:
        layer += node.op_type in ("Conv", "Gemm")
        node.name = NODE_NAMES.get(node.op_type, node.op_type.lower()) + (
            "" if node.op_type == "Flatten" else str(layer)
        )
    # The exporter may put stack traces, with local paths, in doc strings.
    onnx.helper.strip_doc_string(model)
    onnx.checker.check_model(model, full_check=True)
    return bytes(model.SerializeToString())


def write_atomically(path: Path, content: bytes) -> None:
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        temporary.write_bytes(content)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("network", choices=NETWORKS)
    parser.add_argument("--data", type=Path, default=DEBIAN_DATA_FOLDER, help="the folder of gzipped IDX files")
    parser.add_argument("--output", type=Path, help="the model to write, if not examples/NETWORK-fashion.onnx")
    parser.add_argument("--epochs", type=int, default=EPOCHS, help="passes over the training set")
    arguments = parser.parse_args()
    arguments.output = arguments.output or EXAMPLES / f"{arguments.network}-fashion.onnx"
    if arguments.epochs < 1:
        parser.error("--epochs must be at least 1")
    # Better found now than after minutes of training.
    if arguments.output.is_dir() or not arguments.output.parent.is_dir():
        parser.error(f"--output must be a file in a folder that exists, not {arguments.output}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    torch.manual_seed(SEED)
    # The order of additions, and so the weights, would vary with the number of threads.
    torch.set_num_threads(1)
    # The optimizer's averages for idle units decay into denormals, which are slow.
    torch.set_flush_denormal(True)
    try:
        network = train(NETWORKS[arguments.network](), read_split(arguments.data, "train"), arguments.epochs)
        write_atomically(arguments.output, to_onnx(network, f"{arguments.network}-fashion"))
        test_images = read_split(arguments.data, "t10k")
    except (OSError, ValueError) as error:
        sys.exit(f"train_examples: {error}")
    right, count = count_right(network, test_images), len(test_images.labels)
    print(f"Wrote {arguments.output}: {right} of {count} test images right ({right / count:.2%})")


if __name__ == "__main__":
    main()
