# Shared by the other scripts: installs what is missing, and builds. Everything it prints goes to
# standard error, so that standard output carries only the program's results.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(
  g++ cmake make libeigen3-dev libboost-dev libboost-filesystem-dev libboost-iostreams-dev
  libboost-program-options-dev libboost-test-dev libfmt-dev libgnuplot-iostream-dev libhwy-dev
  libqhull-dev libtbb-dev nlohmann-json3-dev gnuplot-nox fonts-dejavu-core libopenmpi-dev openmpi-bin
  zlib1g-dev
)

is_installed() {
  # Any build of gnuplot will do, and installing this one would remove another.
  if [[ $1 == gnuplot-nox ]] && command -v gnuplot >/dev/null; then return; fi
  [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt here. If the next step fails, install your system's equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do is_installed "$package" || missing+=("$package"); done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Run this as root, then try again: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# configure PRESET [CMAKE_ARGUMENT...]
configure() {
  local log
  log=$(cmake -S "$root" --preset "$@" 2>&1 </dev/null) || { echo "$log" >&2; exit 1; }
}

# build PRESET [TARGET]. It shows only the files that it compiles.
build() {
  (cd "$root" && cmake --build --preset "$1" --target "${2:-all}" --parallel "$(getconf _NPROCESSORS_ONLN)" </dev/null) |
    { grep --line-buffered -vE 'Built target|no work to do' || true; } >&2
}

# Puts a virtual environment with the packages of a requirements file first on the PATH.
use_python() {
  local environment="$root/build/venv"
  install_packages python3 python3-dev python3-venv
  [[ -x $environment/bin/pip ]] || python3 -m venv "$environment"
  "$environment/bin/pip" install --quiet --disable-pip-version-check -r "$1" >&2
  PATH="$environment/bin:$PATH"
}

# configure_with_python PRESET [CMAKE_ARGUMENT...]
configure_with_python() {
  use_python "$root/scripts/requirements.txt"
  configure "$@" -DQUANTREE_BUILD_PYTHON=ON -DPython_EXECUTABLE="$root/build/venv/bin/python"
}
