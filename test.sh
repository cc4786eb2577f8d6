#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs all tests. Arguments go to ctest: ./test.sh -R Quantizer
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/scripts/setup.sh"

(
  lock "$build_dir"
  install_packages "${build_packages[@]}" "${test_packages[@]}"
  configure "$build_dir" -DMINFILT_BUILD_TESTS=ON "${with_python[@]}"
  build "$build_dir"
)
exec ctest --test-dir "$build_dir" --parallel "$jobs" --output-on-failure --no-tests=error "$@"
