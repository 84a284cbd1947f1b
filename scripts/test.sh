#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test. Slower checks are modes:
#   sanitizers  every C++ test under AddressSanitizer and UBSan
#   threads     every C++ test but those of MPI under ThreadSanitizer, with loops on plain threads;
#               it sees inside the SIMD kernels only for the tests of concurrent search
#   newest      every test against conda-forge's newest libraries, with its GCC and its Clang
#   arm         the tests of search, built for 64-bit ARM and run by qemu
#   wheel       the wheel, in a new virtual environment
#   git         FetchContent and pip install, from the URL of this repository
#   slurm       the manual's batch script, under a Slurm of one node
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

mode=${1:-release}
if [[ ! $mode =~ ^(release|sanitizers|threads|newest|arm|wheel|git|slurm)$ ]]; then
  echo "Usage: $0 [MODE]" >&2
  sed -n 's/^# \{2\}//p' "$0" >&2
  exit 2
fi
install_packages "${build_packages[@]}"
if [[ $mode =~ ^(newest|arm|wheel|git|slurm)$ ]]; then exec "$root/tests/package/$mode.sh" "${@:2}"; fi
if [[ $mode == release ]]; then configure_with_python release; else configure "$mode"; fi
build "$mode"
cd "$root"
ctest --preset "$mode" --parallel "$(getconf _NPROCESSORS_ONLN)"
if [[ $mode == threads ]]; then
  configure threads-kernels
  build threads-kernels test_nns
  ctest --preset threads-kernels --parallel "$(getconf _NPROCESSORS_ONLN)"
fi
