#!/usr/bin/env bash
# Checks every source file with clang-format, clang-tidy and ShellCheck.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
cd "$root"

dir=$root/build-lint
passed=${XDG_CACHE_HOME:-$HOME/.cache}/minfilt/clang-tidy

sources() {
  git ls-files -z --cached --others --exclude-standard -- "$@"
}

# The build's units: a folder's files together, or a file that is compiled alone.
units() {
  jq -r '.[].file' "$dir/compile_commands.json" | grep -F "$dir/" | grep -F UnifiedSource | sort -u >"$dir/united"
  xargs -d '\n' ls -S <"$dir/united"
  xargs -d '\n' sed -n 's/^#include "\(.*\)"$/\1/p' <"$dir/united" | xargs -d '\n' realpath --relative-to=. |
    grep -vxFf - <(sources '*.cpp' | tr '\0' '\n')
}

# clang-tidy is slow, so a unit is skipped if it has passed with the same content, headers, checks and tool.
tidy() {
  local file=$1 config=.clang-tidy own key findings
  [[ $file != "$dir"/tests/* && $file != tests/* ]] || config=tests/.clang-tidy
  mapfile -t own < <(clang++ -std=c++17 -I. -M -MG "$file" | tr -s ' \134' '\n' | sed "s|^$PWD/||" |
    grep -E '^(\./)?(bench|examples|models|tb|tests)/')
  key=$({ clang-tidy --version && cat .clang-tidy "$config" "$file" "${own[@]}"; } | sha256sum)
  [[ -e $passed/${key%% *} ]] && return
  if ! findings=$(clang-tidy --quiet --config-file="$config" -p "$dir" "$file" 2>&1); then
    echo "$findings"
    return 1
  fi
  touch "$passed/${key%% *}"
}

install_packages "${build_packages[@]}" "${test_packages[@]}" "${bench_packages[@]}" "${lint_packages[@]}"
sources '*.cpp' '*.h' | xargs -0 clang-format --dry-run --Werror
sources '*.sh' .ci/run | xargs -0 shellcheck

configure "$dir" -DCMAKE_CXX_COMPILER=clang++ -DMINFILT_BUILD_BENCHMARKS=ON -DMINFILT_UNITY_BUILD=ON \
  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
mkdir -p "$passed"
export -f tidy
export dir passed
# shellcheck disable=SC2016
units | xargs -d '\n' -n 1 -P "$jobs" bash -euo pipefail -c 'tidy "$1"' tidy
echo "The format and lint checks found nothing."
