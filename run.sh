#!/usr/bin/env bash
# Installs what is missing, builds minfilt, and runs it with the given arguments.
# With none, or with options alone, it compares the five published datapaths with the direct form.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/scripts/setup.sh"

(
  lock "$build_dir"
  install_packages "${build_packages[@]}"
  [[ ${1:-} != net || $* != *-fashion.onnx* ]] || install_packages "${example_packages[@]}"
  is_configured "$build_dir" || configure "$build_dir" -DMINFILT_BUILD_TESTS=OFF
  build "$build_dir" minfilt
)
case ${1:---} in
  --help | --version | --complete) ;;
  --*) set -- sweep "$root/configs/published.toml" "$@" ;;
esac
exec "$build_dir/minfilt" "$@"
