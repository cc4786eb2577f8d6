#!/usr/bin/env bash
# Builds and runs the benchmarks. Arguments go to Google Benchmark: --benchmark_filter=text
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

install_packages "${build_packages[@]}" "${bench_packages[@]}"
is_configured "$build_dir" || configure "$build_dir" -DMINFILT_BUILD_TESTS=OFF
configure "$build_dir" -DMINFILT_BUILD_BENCHMARKS=ON "${with_python[@]}"
build "$build_dir" minfilt_bench

# Debian has no ONNX Runtime. Without one, the network's benchmarks give no ratio.
runtime=$cache/onnxruntime
if [[ -z ${MINFILT_ONNXRUNTIME_PYTHON:-} ]] && command -v micromamba >/dev/null; then
  [[ -x $runtime/bin/python ]] ||
    micromamba create --quiet --yes --prefix "$runtime" --override-channels --channel conda-forge python=3.11 onnxruntime >&2
  export MINFILT_ONNXRUNTIME_PYTHON=$runtime/bin/python
fi
SYSTEMC_DISABLE_COPYRIGHT_MESSAGE=1 exec "$build_dir/minfilt_bench" "$@"
