#!/usr/bin/env bash
# scripts/check_debian13.sh [FOLDER [CTEST_ARG...]] runs ./run.sh and ./test.sh on a copy of these sources in Debian 13.
# Without a FOLDER the system is fresh, and is removed afterwards. In a FOLDER it stays, with its build, for the next run.
# The mirror and the proxy are those of the host's apt, unless MINFILT_DEBIAN_MIRROR, http_proxy or https_proxy is set.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

fail() {
  echo "check_debian13.sh: $*" >&2
  exit 2
}

((EUID == 0)) || fail "debootstrap and chroot need root; run this through sudo"

# All the rest runs as the first process of new namespaces. The host never sees its mounts, so removing the folder
# cannot reach /dev or /proc, and no process outlives the check.
if [[ ${1:-} != --in-namespaces ]]; then
  [[ ${1:-} != -* ]] || fail "usage: check_debian13.sh [FOLDER [CTEST_ARG...]]"
  install_packages debootstrap debian-archive-keyring rsync
  if (($# == 0)); then
    # /tmp may be too small, or forbid programs.
    temporary=$(mktemp -d /var/tmp/minfilt-debian13.XXXXXX)
    trap 'rm -rf --one-file-system "$temporary"' EXIT
    set -- "$temporary"
  fi
  unshare --mount --propagation private --pid --kill-child --mount-proc bash "$0" --in-namespaces "$@"
  exit
fi
(($$ == 1)) || fail "--in-namespaces is for this script's own use"
trap 'exit 130' INT
folder=$(realpath -m "$2")
system=$folder/system
shift 2

[[ $folder/ != "$root"/* ]] || fail "$folder lies in the sources, which are copied into it; name a folder outside them"
[[ -e $folder/.minfilt || -z $(ls -A "$folder" 2>/dev/null) ]] || fail "$folder holds other files; name a new folder"
lock "$folder"
touch "$folder/.minfilt"

# apt_setting NAME
apt_setting() { apt-config dump --format '%v%n' "$1" | sed -n 1p; }
export http_proxy=${http_proxy:-$(apt_setting Acquire::http::Proxy)}
export https_proxy=${https_proxy:-$(apt_setting Acquire::https::Proxy)}

# Debootstrap removes its own folder when it has succeeded.
if [[ ! -d $system/etc || -d $system/debootstrap ]]; then
  # shellcheck disable=SC2016 # Apt expands it.
  mirror=${MINFILT_DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n '/^http/{p;q}')}
  rm -rf --one-file-system "$system"
  debootstrap --variant=minbase trixie "$system" ${mirror:+"$mirror"}
fi

# A mirror that serves a snapshot needs the host's settings for dates.
apt-config dump Acquire::Check-Date Acquire::Check-Valid-Until Acquire::Retries >"$system/etc/apt/apt.conf.d/90host"
cp --remove-destination /etc/resolv.conf "$system/etc/"
# The tests' Slurm listens on the address of the host's name.
echo "127.0.0.1 localhost $(uname -n)" >"$system/etc/hosts"
# Installing a package must not start its daemon.
printf '#!/bin/sh\nexit 101\n' >"$system/usr/sbin/policy-rc.d"
chmod +x "$system/usr/sbin/policy-rc.d"
echo force-unsafe-io >"$system/etc/dpkg/dpkg.cfg.d/unsafe-io"

# Files are compared by content and keep their times, so another checkout rebuilds only what differs.
mkdir -p "$system/src"
rsync --recursive --links --perms --checksum --delete --exclude=/.git --exclude-from="$root/.gitignore" \
  "$root/" "$system/src/minfilt"
if [[ -d $root/../shared ]]; then
  rsync --recursive --links --checksum --delete "$root/../shared/" "$system/src/shared"
else
  rm -rf "$system/src/shared"
fi

mount --rbind /dev "$system/dev"
mount -t proc proc "$system/proc"
mount -t sysfs -o ro sysfs "$system/sys"

in_system() {
  chroot "$system" env --ignore-environment --chdir=/src/minfilt HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
    CMAKE_BUILD_PARALLEL_LEVEL="$jobs" http_proxy="$http_proxy" https_proxy="$https_proxy" no_proxy="${no_proxy:-}" "$@"
}
in_system ./run.sh
in_system ./test.sh "$@"
