#!/usr/bin/env bash
# Installs the latest commit with pip into a fresh environment from conda-forge, and runs the Python tests there.
# Arguments go to micromamba: scripts/check_pip.sh python=3.10
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

if ! command -v micromamba >/dev/null; then
  echo "This check needs micromamba on the PATH." >&2
  exit 2
fi
install_packages "${build_packages[@]}" git make iverilog
"$root/run.sh" --version
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
cd "$outside"

micromamba create --quiet --yes --prefix "$outside/env" --override-channels --channel conda-forge \
  python pip scikit-build-core pybind11 numpy scipy matplotlib-base pytest onnx "$@"
export PATH=$outside/env/bin:$PATH
pip install --no-build-isolation --no-index "git+file://$root"
if readelf --dynamic env/lib/python3.*/site-packages/minfilt/_core*.so | grep -F "$outside"; then
  echo "The module links the environment's libraries, and not the system's." >&2
  exit 1
fi
MINFILT=$build_dir/minfilt MPLBACKEND=Agg python -B -m pytest -q "$root/tests/workbench/python"
