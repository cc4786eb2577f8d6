"""Runs a classifier with ONNX Runtime, in floating point and on all cores.

The images and the labels are .npy files, or gzipped IDX files of MNIST's size. It prints the images that came out
right, and the seconds of inference alone at the quickest batch size.
Usage: onnxruntime_network.py MODEL IMAGES LABELS BATCH_SIZE...
"""

import gzip
import sys
import time

import numpy as np
import onnxruntime


def read(path: str, idx_offset: int, idx_shape: tuple[int, ...]) -> np.ndarray:
    if path.endswith(".npy"):
        return np.asarray(np.load(path))
    with gzip.open(path) as file:
        return np.frombuffer(file.read(), np.uint8, offset=idx_offset).reshape(-1, *idx_shape)


def main(model: str, image_path: str, label_path: str, *batch_sizes: str) -> None:
    images = read(image_path, 16, (1, 28, 28)).astype(np.float32)
    labels = read(label_path, 8, ())
    session = onnxruntime.InferenceSession(model, providers=["CPUExecutionProvider"])
    name = session.get_inputs()[0].name
    times = []
    for size in map(int, batch_sizes):
        start = time.perf_counter()
        scores = [session.run(None, {name: images[i : i + size]})[0] for i in range(0, len(images), size)]
        times.append(time.perf_counter() - start)
    print(int((np.concatenate(scores).argmax(axis=1) == labels).sum()), min(times))


if __name__ == "__main__":
    main(*sys.argv[1:])
