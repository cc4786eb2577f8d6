#!/usr/bin/env bash
# Trains examples/lenet5-fashion.onnx anew. Arguments go to train_lenet5.py: --help lists them.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

install_packages "${train_packages[@]}"
# Another python3 on the PATH would not see Debian's packages.
exec /usr/bin/python3 "$root/scripts/train_lenet5.py" "$@"
