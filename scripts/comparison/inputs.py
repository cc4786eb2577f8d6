"""Writes the files that commands.txt reads: the repository's examples, and seeded signals, images and networks."""

# Pillow has type hints only in its later releases.
# mypy: disable-error-code=import

import gzip
import shutil
import struct
import wave
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper
from PIL import Image

TEXT_FILES = {
    "w.txt": "0.125\n-0.25\n0.75\n0.3\n-0.0625\n",
    "w.h": "const int16_t taps[] = {0x0010, 0xFFB0, 300, -7};\n",
    "w.mem": "10\nf0\n7f\n03\n",
    "w.mif": "WIDTH=8;\nDEPTH=3;\nADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n0:10;\n1:F0;\n2:03;\nEND;\n",
    "bits.txt": "0010\n1101\n0111\n0001\n1000\n0011\n",
    "commas.txt": "1,5\n2,25\n3,5\n4,75\n0,5\n",
    "kernel.txt": "1 0 -1\n2 0 -2\n3 1 -1\n",
    "ragged.csv": "1,2\n3,4\n5\n6,7\n",
    "words.txt": "1\n2\nthree\n4\n",
    "empty.txt": "",
    "study.toml": 'taps = 5\nweights = "lowpass:0.3"\ninput = "x.txt"\n[vary]\nalgorithm = ["minimal", "direct"]\n'
    'product-format = "8..12:2"\n',
    "flags.toml": "weights = [1, 2, 4]\ninput = [5, -3, 7, 2, 9]\nconvolve = true\nshare-adders = true\n",
    "sub/paths.toml": 'weights = "../w.txt"\ninput = "../x.txt"\noutput = "y.txt"\ncsv = "y.csv"\n',
    "unused.toml": 'taps = 3\ninput = "noise:64"\nmin-sqnr = 20\nminimize = "area"\nnetlist = true\nname = "fir"\n'
    'raw-output = true\ntight-ranges = true\n[vary]\nrounding = ["trn", "rnd"]\n',
    "net-keys.toml": "taps = 3\nword-length = 8\nparallel-inputs = 2\n[layer.0]\noutputs = 2\n",
    "layers.toml": 'input = "images.npy"\nlabels = "labels.npy"\nword-length = 8\noperand-width = 9\ndevice = "ecp5"\n'
    '[layer.first]\nalgorithm = "direct"\nword-length = 6\n[layer.1]\nparallel-inputs = 1\noperand-width = 7\n',
    "net-study.toml": 'input = ["images.npy"]\n[vary]\nalgorithm = ["direct", "minimal"]\nword-length = ["4..5", 8]\n'
    "[layer.grouped]\nword-length = 10\n",
    "unknown-key.toml": "taps = 3\nproduct-fromat = 12\n",
    "wrong-type.toml": 'taps = 3\nconvolve = "maybe"\n',
    "wrong-value.toml": 'taps = 3\npipeline = "deep"\n',
    "wrong-layer.toml": '[layer.first]\ndevice = "xc7"\n',
    "future.toml": "version = 99\ntaps = 3\n",
    "broken.toml": "taps = [3\n",
    "wrong-matrices.toml": "B = [[1, 0], [0, 1]]\nG = [[1, 0], [0, 1]]\nA = [[1, -1]]\n",
}


def write_signals(folder: Path, random: Any) -> None:
    codes = random.integers(-20000, 20000, (300, 2)).astype("<i2")
    np.savetxt(folder / "x.txt", codes[:, 0] / 32768, "%.6f")
    np.savetxt(folder / "table.csv", codes[:7] // 100, "%d", ",", header="left,right", comments="")
    np.save(folder / "x.npy", codes[:, 0])
    np.save(folder / "matrix.npy", np.asfortranarray(codes[:40].astype(">f4") / 64))
    np.save(folder / "nan.npy", np.array([1, 2, np.nan, 4]))
    (folder / "short.npy").write_bytes((folder / "x.npy").read_bytes()[:200])
    (folder / "x.raw").write_bytes(codes.tobytes())
    for name, frames in (("mono.wav", codes[:, :1]), ("stereo.wav", codes)):
        with wave.open(str(folder / name), "wb") as audio:
            audio.setparams((frames.shape[1], 2, 8000, 0, "NONE", ""))
            audio.writeframes(frames.tobytes())


def write_images(folder: Path, random: Any) -> None:
    pixels = random.integers(0, 256, (12, 12, 3), dtype=np.uint8)
    Image.fromarray(pixels).save(folder / "colour.png")
    for name in ("grey.png", "grey.pgm", "grey.bmp", "grey.jpg"):
        Image.fromarray(pixels[:, :, 0]).save(folder / name)
    np.save(folder / "images.npy", random.normal(size=(6, 3, 12, 12)).astype(np.float32))
    np.save(folder / "signals.npy", random.normal(size=(4, 2, 20)).astype(np.float32))
    np.save(folder / "bytes.npy", random.integers(0, 256, (2, 1, 6, 6), dtype=np.uint8))
    labels = random.integers(0, 4, 6)
    np.save(folder / "labels.npy", labels)
    np.savetxt(folder / "labels.csv", np.c_[np.arange(6), labels], "%d", ",", header="image,class", comments="")
    digits = random.integers(0, 256, (6, 28, 28), dtype=np.uint8)
    (folder / "digits.idx.gz").write_bytes(gzip.compress(struct.pack(">4I", 0x803, 6, 28, 28) + digits.tobytes()))
    (folder / "labels.idx").write_bytes(struct.pack(">2I", 0x801, 6) + labels.astype(np.uint8).tobytes())


def write_networks(folder: Path, random: Any) -> None:
    node, real = helper.make_node, onnx.TensorProto.FLOAT

    def weights(*shape: int) -> Any:
        return (random.normal(size=shape) / 3).astype(np.float32)

    def save(name: str, shape: list[Any], nodes: list[Any], types: tuple[int, int], **constants: Any) -> None:
        graph = helper.make_graph(
            nodes,
            name,
            [helper.make_tensor_value_info("x", types[0], shape)],
            [helper.make_tensor_value_info("y", types[1], None)],
            [numpy_helper.from_array(value, key) for key, value in constants.items()],
        )
        onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)]), str(folder / name))

    classifier = [
        node("Conv", ["x", "w0", "b0"], ["a"], "first", pads=[1, 1, 1, 1]),
        node("BatchNormalization", ["a", "gain", "b0", "b0", "gain"], ["b"]),
        node("Relu", ["b"], ["c"]),
        node("Conv", ["c", "w1"], ["d"], "grouped", group=2, strides=[2, 2], pads=[1, 1, 1, 1]),
        node("Conv", ["d", "w2", "b0"], ["e"], "pointwise"),
        node("GlobalAveragePool", ["e"], ["f"]),
        node("Flatten", ["f"], ["y"]),
    ]
    constants = {"w0": weights(4, 3, 3, 3), "w1": weights(4, 2, 3, 3), "w2": weights(4, 4, 1, 1), "b0": weights(4)}
    constants["gain"] = np.abs(weights(4)) + 1
    save("cnn.onnx", [1, 3, 12, 12], classifier, (real, real), **constants)
    save("open.onnx", ["n", 3, "rows", "columns"], classifier, (real, real), **constants)
    dilated = [node("Conv", ["x", "w"], ["y"], "dilated", dilations=[2])]
    save("dilated.onnx", [1, 2, 20], dilated, (real, real), w=weights(3, 2, 5))
    unsupported = [node("Conv", ["x", "w"], ["a"], "conv"), node("Sin", ["a"], ["y"])]
    save("unsupported.onnx", [1, 2, 20], unsupported, (real, real), w=weights(3, 2, 3))
    save(
        "integer.onnx",
        [1, 1, 6, 6],
        [node("ConvInteger", ["x", "w", "zero"], ["y"], "integer", pads=[1, 1, 1, 1])],
        (onnx.TensorProto.UINT8, onnx.TensorProto.INT32),
        w=random.integers(-128, 128, (2, 1, 3, 3), dtype=np.int8),
        zero=np.array(120, np.uint8),
    )


def write_inputs(folder: Path, repository: Path) -> None:
    for name in ("configs", "devices", "examples"):
        shutil.copytree(repository / name, folder / name)
    for name, text in TEXT_FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    random = np.random.default_rng(1)
    write_signals(folder, random)
    write_images(folder, random)
    write_networks(folder, random)
