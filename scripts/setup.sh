# Shared by the project's scripts: installs Debian packages and builds. Source it.
# It prints to standard error only, and never reads standard input: both belong to minfilt.
# shellcheck shell=bash disable=SC2034

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_dir=${MINFILT_BUILD_DIR:-$root/build}
cache=${XDG_CACHE_HOME:-$HOME/.cache}/minfilt
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# With these, ccache runs no preprocessor on a miss, and also serves the tests, which use a precompiled header.
export CCACHE_DEPEND=1 CCACHE_SLOPPINESS=pch_defines,time_macros

build_packages=(g++ cmake ninja-build pkg-config libsystemc-dev libboost-dev libcli11-dev libfmt-dev
  libtomlplusplus-dev nlohmann-json3-dev libsndfile1-dev libpng-dev libhwy-dev libtbb-dev libjs-chart.js
  libonnx-dev libprotobuf-dev zlib1g-dev libicu-dev libstb-dev libturbojpeg0-dev libsleef-dev
  libboost-filesystem-dev)
example_packages=(dataset-fashion-mnist)
packaging_packages=(dpkg-dev file)
python_packages=(python3-dev python3-numpy pybind11-dev)
synthesis_packages=(yosys nextpnr-ice40 opensta qflow-tech-osu018)
test_packages=("${packaging_packages[@]}" "${python_packages[@]}" python3-pytest python3-scipy python3-matplotlib
  libgtest-dev libgmock-dev alsa-utils python3-pil time make iverilog verilator
  "${synthesis_packages[@]}" graphviz chromium slurmctld slurmd slurm-client munge procps libonnx-testdata python3-onnx dataset-fashion-mnist)
bench_packages=("${python_packages[@]}" libbenchmark-dev verilator time python3-onnx dataset-fashion-mnist)
sanitizer_packages=(clang libclang-rt-dev)
# Unlike Debian's default one, this clang-tidy passes over system headers, which halves its time.
clang_tidy=clang-tidy-22
lint_packages=(git jq clang clang-format "$clang_tidy" shellcheck mypy python3-venv)
train_packages=(python3-torch python3-onnx dataset-fashion-mnist)

# The packages above are for the system's Python, which need not be the first on the PATH.
with_python=(-DMINFILT_BUILD_PYTHON=ON -DPython_EXECUTABLE=/usr/bin/python3)

# Elsewhere than on Debian and its kin, the list waits until the build shows that something is missing.
wanted_packages=()

list_packages() {
  echo "Install these (Debian's names), and run this again:" >&2
  printf '  %s\n' "$@" >&2
}

# Ends the script if one of these packages is too old as it is installed, or else as apt would install it.
# Whoever has configured the build folder already may have newer libraries elsewhere.
refuse_old_packages() {
  ! is_configured "$build_dir" || return 0
  local minimum package version too_old=()
  while read -r minimum package; do
    [[ " $* " == *" $package "* ]] || continue
    version=$(LC_ALL=C apt-cache policy "$package" </dev/null 2>/dev/null |
      awk '/^ *(Installed|Candidate): [0-9]/ && !found++ { print $2 }') || true
    if [[ $version ]] && dpkg --compare-versions "${version#*:}" lt "$minimum"; then
      too_old+=("$package is $version, and must be at least $minimum")
    fi
  done < <(sed -n 's/^set([a-z_]* \(.*\)) *# /\1 /p' "$root/cmake/MinimumVersions.cmake")
  ((${#too_old[@]} > 0)) || return 0
  echo "This system's packages are too old for minfilt:" >&2
  printf '  %s\n' "${too_old[@]}" >&2
  echo "Use a newer system, or your own builds of these libraries: see \"Systems\" in docs/install.md." >&2
  exit 2
}

install_packages() {
  wanted_packages+=("$@")
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] || missing+=("$package")
  done
  ((EUID == 0)) || as_root=(sudo)
  if ((${#missing[@]} > 0)); then
    echo "Installing ${missing[*]}" >&2
    # One unreachable source fails the update, though the others may have all that is needed.
    "${as_root[@]}" apt-get update -qq </dev/null >&2 || true
  fi
  refuse_old_packages "$@"
  ((${#missing[@]} > 0)) || return 0
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "${missing[@]}" </dev/null >&2; then
    list_packages "${missing[@]}"
    exit 2
  fi
}

# configure DIR [CMAKE_OPTION...]
configure() {
  local dir=$1 generator=()
  shift
  if [[ ! -f $dir/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  if [[ ! -f $dir/CMakeCache.txt ]] && command -v ccache >/dev/null; then
    generator+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  fi
  if ! cmake -S "$root" -B "$dir" ${generator[@]+"${generator[@]}"} --log-level=WARNING "$@" </dev/null >&2; then
    list_packages "${wanted_packages[@]}"
    exit 2
  fi
}

is_configured() {
  [[ -f $1/build.ninja || -f $1/Makefile ]]
}

# build DIR [TARGET]. It is silent when there is nothing to do.
build() {
  cmake --build "$1" --parallel "$jobs" --target "${2:-all}" </dev/null 2>&1 |
    { grep --line-buffered -vE '^ninja: no work to do|Built target' || true; } >&2
}

# Holds the build folder until the shell ends, so that `./run.sh ... | ./run.sh ...` builds once.
lock() {
  mkdir -p "$1"
  command -v flock >/dev/null || return 0
  exec 9>"$1/.lock"
  flock 9
}
