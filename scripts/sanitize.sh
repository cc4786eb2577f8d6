#!/usr/bin/env bash
# Runs the tests under the address and undefined-behaviour sanitizers, but for the slowest.
# Arguments go to ctest, and may choose those too: scripts/sanitize.sh -R HdlRandom
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

dir=$root/build-sanitize
(($# > 0)) || set -- --exclude-regex "$(grep -v '^#' "$root/tests/slow_when_sanitized.txt" | paste -sd '|')"

install_packages "${build_packages[@]}" "${test_packages[@]}" "${sanitizer_packages[@]}"
# Unoptimised, Clang builds this in a third of GCC's time, and inlining hides no fault.
configure "$dir" -DCMAKE_CXX_COMPILER=clang++ -DMINFILT_SANITIZE=address,undefined -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_FLAGS='-O0 -g1 -D_GLIBCXX_ASSERTIONS'
MINFILT_BUILD_DIR=$dir exec "$root/test.sh" "$@"
