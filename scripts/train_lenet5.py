"""Trains the example LeNet-5 on Fashion-MNIST, and writes it as an ONNX model that takes raw pixels, 0 to 255."""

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
EXAMPLE_MODEL = Path(__file__).resolve().parent.parent / "examples" / "lenet5-fashion.onnx"

IMAGE_SIDE = 28
# Gives the training pixels a deviation near 1. No mean is taken off, so that a padded zero stays a black pixel.
PIXEL_SCALE = 1 / 90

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


def train(images: LabelledImages, epochs: int) -> nn.Sequential:
    """Returns a network that takes raw pixels."""
    network = make_lenet5()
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


def to_onnx(network: nn.Sequential) -> bytes:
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
    model.graph.name = "lenet5-fashion"
    # Users pick layers by name, and the exporter's names look like /conv1/Conv.
    for node, (layer_name, _) in zip(model.graph.node, network.named_children(), strict=True):
        node.name = layer_name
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
    parser.add_argument("--data", type=Path, default=DEBIAN_DATA_FOLDER, help="the folder of gzipped IDX files")
    parser.add_argument("--output", type=Path, default=EXAMPLE_MODEL, help="the model to write")
    parser.add_argument("--epochs", type=int, default=EPOCHS, help="passes over the training set")
    arguments = parser.parse_args()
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
        network = train(read_split(arguments.data, "train"), arguments.epochs)
        write_atomically(arguments.output, to_onnx(network))
        test_images = read_split(arguments.data, "t10k")
    except (OSError, ValueError) as error:
        sys.exit(f"train_lenet5: {error}")
    right, count = count_right(network, test_images), len(test_images.labels)
    print(f"Wrote {arguments.output}: {right} of {count} test images right ({right / count:.2%})")


if __name__ == "__main__":
    main()
