#!/usr/bin/env bash
# Trains an example network, lenet5 or resnet7, anew. Arguments go to train_examples.py: --help lists them.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

install_packages "${train_packages[@]}"
# Another python3 on the PATH would not see Debian's packages.
exec /usr/bin/python3 "$root/scripts/train_examples.py" "$@"
