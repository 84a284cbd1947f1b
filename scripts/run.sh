#!/usr/bin/env bash
# Installs what is missing, builds, and runs `quantree ARGS`. Without arguments it runs a demo.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_packages "${build_packages[@]}"
configure release
build release quantree_cli

if (($# == 0)); then
  mkdir -p out
  set -- optimize --distribution gaussian --dim 2 --size 500 -o out/grid.csv --plot out/grid.png
  echo "quantree $*" >&2
fi
exec "$root/build/bin/quantree" "$@"
