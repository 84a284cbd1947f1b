# Shared by the checks that build against conda-forge.

source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

conda_libraries=(eigen fmt libboost-devel libhwy nlohmann_json qhull tbb-devel zlib)
cores=$(getconf _NPROCESSORS_ONLN)

# conda_prefix FOLDER ARGUMENT...: installs packages there, unless that has been done.
conda_prefix() {
  if ! command -v micromamba >/dev/null; then
    echo "This check needs micromamba, to install from conda-forge." >&2
    exit 1
  fi
  [[ ! -e $1/complete ]] || return 0
  micromamba create --quiet --yes --override-channels -c conda-forge -p "$@" >&2
  mkdir -p "$1/include"
  cp /usr/include/gnuplot-iostream.h "$1/include" # conda-forge has no package of it.
  touch "$1/complete"
}
