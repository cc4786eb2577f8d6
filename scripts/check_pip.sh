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
  python pip scikit-build-core pybind11 numpy scipy matplotlib-base pytest "$@"
export PATH=$outside/env/bin:$PATH
pip install --no-build-isolation --no-index "git+file://$root"
MINFILT=$build_dir/minfilt MPLBACKEND=Agg python -B -m pytest -q "$root/tests/workbench/python"
