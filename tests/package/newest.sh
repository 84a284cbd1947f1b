#!/usr/bin/env bash
# newest.sh [g++|clang++]: builds and tests with conda-forge's newest compilers and libraries.
# Each file is compiled alone, so that no batch hides a missing #include.
# Delete build-newest/ to get newer ones.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

cores=$(getconf _NPROCESSORS_ONLN)
prefix="$root/build-newest/prefix"
if [[ ! -e $prefix/include/gnuplot-iostream.h ]]; then
  if ! command -v micromamba >/dev/null; then
    echo "This check needs micromamba, to install from conda-forge." >&2
    exit 1
  fi
  micromamba create --quiet --yes --override-channels -c conda-forge -p "$prefix" \
    eigen fmt libboost-devel libhwy nlohmann_json qhull tbb-devel zlib \
    gxx clangxx cmake ninja gnuplot numpy pandas pillow pip pytest scikit-learn scipy
  cp /usr/include/gnuplot-iostream.h "$prefix/include" # conda-forge has no package of it.
fi
PATH="$prefix/bin:$PATH"
pip install --quiet --constraint "$root/scripts/requirements.txt" nanobind

for compiler in ${1:-g++ clang++}; do
  folder="$root/build-newest/$compiler"
  cmake -S "$root" -B "$folder" -G Ninja -DCMAKE_CXX_COMPILER="$prefix/bin/$compiler" \
    -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_SCAN_FOR_MODULES=OFF -DQUANTREE_INSTALL=OFF \
    -DCMAKE_UNITY_BUILD=OFF -DQUANTREE_BUILD_PYTHON=ON -DPython_EXECUTABLE="$prefix/bin/python"
  cmake --build "$folder" --parallel "$cores" -- -k 0
  ctest --test-dir "$folder" --output-on-failure --parallel "$cores"
done
