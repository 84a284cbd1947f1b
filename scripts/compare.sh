#!/usr/bin/env bash
# Installs the peers and runs them beside quantree: `compare.sh search`. Add --help for the options.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

script="$root/experiments/peers/${1:-}.py"
if [[ ${1:-} != search ]]; then
  echo "Usage: $0 search [OPTIONS]" >&2
  exit 2
fi
install_packages "${build_packages[@]}" libnanoflann-dev
use_python "$root/experiments/peers/requirements.txt"
configure release -DQUANTREE_BUILD_PEERS=ON
build release peers

# The search is compared on one thread. BLAS must be free to choose its best kernel.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE
exec python -B "$script" "${@:2}"
