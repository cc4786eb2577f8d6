#!/usr/bin/env bash
# Writes reports/low-precision.md and its plot: both example networks, with every algorithm and scaling.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
cd "$root"
install_packages gnuplot-nox dataset-fashion-mnist
./run.sh --version >/dev/null
exec /usr/bin/python3 scripts/compare_precisions.py "$build_dir/minfilt"
