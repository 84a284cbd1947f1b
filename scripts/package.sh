#!/usr/bin/env bash
# package.sh [deb|wheel]: builds the Debian package, the Python wheel, or both, into dist/.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if [[ ! ${1:-} =~ ^(deb|wheel|)$ ]]; then
  echo "Usage: $0 [deb|wheel]" >&2
  exit 2
fi
install_packages "${build_packages[@]}" dpkg-dev file python3-dev
mkdir -p "$root/dist"
if [[ ${1:-deb} == deb ]]; then
  configure release -DQUANTREE_AVX512=ON
  build release packaged
  cpack --config "$root/build/CPackConfig.cmake" -B "$root/build/packages" >&2
  mv "$root"/build/packages/*.deb "$root/dist"
fi
if [[ ${1:-wheel} == wheel ]]; then
  "$root/scripts/wheel.sh"
fi
ls "$root"/dist/*
