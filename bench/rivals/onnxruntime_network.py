"""Runs a classifier on gzipped IDX images with ONNX Runtime, in floating point and on all cores.

It prints the images that came out right, and the seconds of inference alone at the quickest batch size.
Usage: onnxruntime_network.py MODEL IMAGES LABELS BATCH_SIZE...
"""

import gzip
import sys
import time

import numpy as np
import onnxruntime


def main(model: str, image_path: str, label_path: str, *batch_sizes: str) -> None:
    with gzip.open(image_path) as image_file, gzip.open(label_path) as label_file:
        images = np.frombuffer(image_file.read(), np.uint8, offset=16).reshape(-1, 1, 28, 28).astype(np.float32)
        labels = np.frombuffer(label_file.read(), np.uint8, offset=8)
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
