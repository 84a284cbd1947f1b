#!/usr/bin/env bash
# Cross-compiles the search for 64-bit ARM, runs its tests under qemu, and compares its answers with
# those of this machine.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

install_packages g++-aarch64-linux-gnu qemu-user
cores=$(getconf _NPROCESSORS_ONLN)
folder="$root/build-arm"
system="$folder/system"

# Debian's libraries for ARM are unpacked into a folder, so that this machine's stay as they are.
if [[ ! -e $system ]]; then
  mkdir -p "$folder"/apt/{lists,archives}/partial
  touch "$folder/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$folder/apt" -o Dir::State::status="$folder/apt/status" -o Dir::Cache="$folder/apt")
  "${apt[@]}" update
  "${apt[@]}" install --download-only --no-install-recommends libeigen3-dev libfmt-dev libhwy-dev \
    libqhull-dev libtbb-dev libboost-{filesystem,iostreams,program-options,test}-dev \
    libgnuplot-iostream-dev nlohmann-json3-dev zlib1g-dev
  rm -f "$folder"/apt/archives/{libc6,libstdc++*,libgcc*,linux-libc}-dev_* # The compiler has its own.
  for package in "$folder"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$system.part"; done
  mv "$system.part" "$system"
fi
qemu=(qemu-aarch64 -cpu cortex-a72 -L "$system")

cmake -S "$root" -B "$folder/build" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_FIND_ROOT_PATH="$system" \
  -DCMAKE_CROSSCOMPILING_EMULATOR="$(IFS=';' && echo "${qemu[*]}")" -DQUANTREE_INSTALL=OFF
cmake --build "$folder/build" --parallel "$cores" --target test_nns search_digest
ctest --test-dir "$folder/build" --output-on-failure --parallel "$cores" --tests-regex '^nns[.]'

configure release
build release search_digest
"$root/build/tests/search_digest" >"$folder/here.txt"
"${qemu[@]}" "$folder/build/tests/search_digest" >"$folder/arm.txt"
diff "$folder/here.txt" "$folder/arm.txt"
echo "ARM gives the same bytes in all $(wc -l <"$folder/arm.txt") searches."
