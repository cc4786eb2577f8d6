#!/usr/bin/env bash
# Runs the commands of scripts/comparison/commands.txt with an earlier minfilt and with today's, and prints every
# difference but those in times. It exits with 1 if there is one.
#
#   scripts/compare_with_release.sh [COMMIT|PROGRAM]
#
# The earlier program is the last release, unless the argument names another commit or an executable.
# MINFILT names today's program, in place of the one that ./run.sh builds.
# MINFILT_ONLY is a regular expression: only the commands that contain a match are run.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

release=2088f82
comparison=$root/scripts/comparison

# build_commit COMMIT PROGRAM. Only the program is kept, and it serves every later run.
build_commit() (
  local commit=$1 program=$2 folder
  folder=$(dirname "$program")
  lock "$folder"
  [[ ! -x $program ]] || return 0
  echo "Building $commit in $folder" >&2
  mkdir -p "$folder/source"
  git -C "$root" archive "$commit" | tar -x -C "$folder/source"
  MINFILT_BUILD_DIR=$folder/build "$folder/source/run.sh" --version >&2
  mv "$folder/build/minfilt" "$program"
  rm -rf "$folder/source" "$folder/build"
)

earlier=${1:-$release}
options=(--only "${MINFILT_ONLY:-}")
if (($# <= 1)) && [[ -f $earlier && -x $earlier ]]; then
  old=$earlier
elif (($# <= 1)) && commit=$(git -C "$root" rev-parse --verify --quiet --end-of-options "$earlier^{commit}"); then
  old=$cache/commits/$commit/minfilt
  build_commit "$commit" "$old"
  [[ $commit != "$release"* ]] || options+=(--intended "$comparison/intended.txt")
else
  echo "Usage: scripts/compare_with_release.sh [COMMIT|PROGRAM]; '$*' is neither a commit nor an executable." >&2
  exit 2
fi

[[ ${MINFILT:-} ]] || "$root/run.sh" --version >/dev/null
install_packages python3-numpy python3-pil python3-onnx yosys
exec /usr/bin/python3 -B "$comparison/compare.py" "${options[@]}" "$old" "${MINFILT:-$build_dir/minfilt}"
