#!/usr/bin/env bash
# Writes reports/accelerators.md: the fastest pipelines of both example networks on several chips, and what the open
# tools make of some winners. Other people's models are added if the folder `shared` lies beside the source tree.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
cd "$root"
install_packages dataset-fashion-mnist verilator "${synthesis_packages[@]}"
./run.sh --version >/dev/null
exec /usr/bin/python3 scripts/compare_accelerators.py "$build_dir/minfilt"
