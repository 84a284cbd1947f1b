#!/usr/bin/env bash
# Installs the peers and runs them beside quantree: `compare.sh search|tables|column|kmeans|reading|binding`.
# Add --help for the options of each.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if [[ ! ${1:-} =~ ^(search|tables|column|kmeans|reading|binding)$ ]]; then
  echo "Usage: $0 search|tables|column|kmeans|reading|binding [OPTIONS]" >&2
  exit 2
fi
install_packages "${build_packages[@]}" libnanoflann-dev
use_python "$root/experiments/peers/requirements.txt"
configure release -DQUANTREE_BUILD_PEERS=ON

unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE # BLAS must be free to choose its best kernel.
if [[ $1 == search ]]; then
  build release peers
  export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
elif [[ $1 =~ ^(binding|tables|column)$ ]]; then
  configure_with_python release
  build release _core
  export PYTHONPATH="$root/build/python"
else
  build release quantree_cli
fi
exec python -B "$root/experiments/peers/$1.py" "${@:2}"
