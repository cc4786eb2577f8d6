#!/usr/bin/env bash
# Checks every source file with clang-format, clang-tidy, ShellCheck, Ruff and mypy.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
cd "$root"

dir=$root/build-lint
passed=$cache/clang-tidy
ruff_version=0.16.9
ruff_dir=$cache/ruff-$ruff_version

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
  mapfile -t own < <(clang++ -std=c++17 -I. -I"$python_headers" -M -MG "$file" | tr -s ' \134' '\n' | sed "s|^$PWD/||" |
    grep -E '^(\./)?(bench|examples|models|tb|tests|workbench)/')
  key=$({ "$clang_tidy" --version && cat .clang-tidy "$config" "$file" "${own[@]}"; } | sha256sum)
  [[ -e $passed/${key%% *} ]] && return
  if ! findings=$("$clang_tidy" --quiet --config-file="$config" -p "$dir" "$file" 2>&1); then
    echo "$findings"
    return 1
  fi
  touch "$passed/${key%% *}"
}

# Debian 12 has no Ruff. Where micromamba is installed, it may reach packages that pip cannot, so it goes first.
install_ruff() (
  lock "$cache"
  "$ruff_dir/bin/ruff" --version &>/dev/null && return
  echo "Installing Ruff $ruff_version in $ruff_dir" >&2
  rm -rf "$ruff_dir"
  if command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --prefix "$ruff_dir" --override-channels --channel conda-forge \
      "ruff==$ruff_version" && return
    rm -rf "$ruff_dir"
  fi
  /usr/bin/python3 -m venv "$ruff_dir"
  "$ruff_dir/bin/pip" install --quiet --disable-pip-version-check --only-binary :all: "ruff==$ruff_version"
)

lint_python() {
  install_ruff
  sources '*.py' '*.pyi' | xargs -0 -r "$ruff_dir/bin/ruff" check --quiet
  sources '*.py' '*.pyi' | xargs -0 -r "$ruff_dir/bin/ruff" format --check --quiet
  sources '*.py' ':!tests/' | xargs -0 -r mypy --no-error-summary
}

install_packages "${build_packages[@]}" "${test_packages[@]}" "${bench_packages[@]}" "${lint_packages[@]}"
sources '*.cpp' '*.h' | xargs -0 clang-format --dry-run --Werror
sources '*.sh' '*.bash' .ci/run | xargs -0 shellcheck
lint_python

configure "$dir" -DCMAKE_CXX_COMPILER=clang++ -DMINFILT_BUILD_BENCHMARKS=ON -DMINFILT_UNITY_BUILD=ON \
  "${with_python[@]}" -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
mkdir -p "$passed"
python_headers=$(/usr/bin/python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')
export -f tidy
export clang_tidy dir passed python_headers
# shellcheck disable=SC2016
units | xargs -d '\n' -n 1 -P "$jobs" bash -euo pipefail -c 'tidy "$1"' tidy
echo "The format and lint checks found nothing."
