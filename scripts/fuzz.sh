#!/usr/bin/env bash
# scripts/fuzz.sh [SECONDS [TARGET...]] runs libFuzzer on each parser, by default on all for three minutes each.
# An input that shows a fault is saved in build-fuzz/found/. Mend the fault, and add it to tests/fuzz/corpus/.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

dir=$root/build-fuzz
seeds=$root/tests/fuzz/corpus
seconds=${1:-180}
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <(ls "$seeds")

install_packages "${build_packages[@]}" "${test_packages[@]}" "${sanitizer_packages[@]}"
configure "$dir" -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS='-O1 -g1 -D_GLIBCXX_ASSERTIONS' \
  -DMINFILT_SANITIZE=fuzzer-no-link,address,undefined
build "$dir" fuzzers

fuzz() {
  local target=$1 status=0
  mkdir -p "$dir/corpus/$target" "$dir/found"
  "$dir/fuzz_$target" -max_total_time="$seconds" -timeout=10 -max_len=4096 -len_control=10 \
    -artifact_prefix="$dir/found/$target-" \
    "$dir/corpus/$target" "$seeds/$target" >"$dir/$target.log" 2>&1 || status=1
  echo "$target: $(tail -n 1 "$dir/$target.log")"
  return "$status"
}
export -f fuzz
export dir seeds seconds
# shellcheck disable=SC2016
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "$jobs" bash -c 'fuzz "$1"' fuzz
