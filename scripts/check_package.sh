#!/usr/bin/env bash
# Uses minfilt as others do, outside the checkout: from its Debian package, and from Git through FetchContent.
# The second builds the latest commit, with Clang. Arguments go to CMake there: -DCMAKE_PREFIX_PATH=/opt/systemc-3
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

install_packages "${build_packages[@]}" "${packaging_packages[@]}" clang git
"$root/run.sh" --version
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
cd "$outside"

# run_examples SOURCE BUILD [CMAKE_OPTION...]
run_examples() {
  cmake -S "$1" -B "$2" -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++ "${@:3}"
  build "$2"
  ctest --test-dir "$2" --output-on-failure --no-tests=error
}

cpack --config "$build_dir/CPackConfig.cmake" -B package
dpkg-deb --field package/*.deb Depends
apt-get install --simulate -qq "$outside"/package/*.deb >/dev/null
dpkg-deb --extract package/*.deb .
for engine in fast systemc tlm; do
  usr/bin/minfilt sweep usr/share/minfilt/configs/published.toml --engine "$engine"
done
run_examples usr/share/minfilt/examples installed -DCMAKE_PREFIX_PATH="$outside/usr"

mkdir project
cat >project/CMakeLists.txt <<'CMAKE'
cmake_minimum_required(VERSION 3.21)
project(outsider LANGUAGES CXX)
include(FetchContent)
FetchContent_Declare(minfilt GIT_REPOSITORY ${URL} GIT_TAG ${COMMIT})
FetchContent_MakeAvailable(minfilt)
foreach(unwanted minfilt minfilt_tests example_embed)
  if(TARGET ${unwanted})
    message(FATAL_ERROR "FetchContent has brought ${unwanted} along")
  endif()
endforeach()
enable_testing()
add_subdirectory(${minfilt_SOURCE_DIR}/examples examples)
CMAKE
run_examples project fetched -DURL="file://$root" -DCOMMIT="$(git -C "$root" rev-parse HEAD)" \
  -DMINFILT_WARNINGS_AS_ERRORS=ON "$@"
