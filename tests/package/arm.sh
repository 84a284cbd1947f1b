#!/usr/bin/env bash
# Cross-compiles the search for 64-bit ARM, runs its tests under qemu, and compares its answers with
# those of this machine.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/conda.sh"

install_packages qemu-user
folder="$root/build-arm"
conda_prefix "$folder/tools" gxx_linux-aarch64
conda_prefix "$folder/libraries" --platform linux-aarch64 "${conda_libraries[@]}"
qemu=(qemu-aarch64 -cpu cortex-a72 -L "$folder/tools/aarch64-conda-linux-gnu/sysroot")

cmake -S "$root" -B "$folder/build" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_CXX_COMPILER="$folder/tools/bin/aarch64-conda-linux-gnu-g++" \
  -DCMAKE_PREFIX_PATH="$folder/libraries" -DCMAKE_CROSSCOMPILING_EMULATOR="$(IFS=';' && echo "${qemu[*]}")" \
  -DQUANTREE_INSTALL=OFF
cmake --build "$folder/build" --parallel "$cores" --target test_nns search_digest
ctest --test-dir "$folder/build" --output-on-failure --parallel "$cores" --tests-regex '^nns[.]'

configure release
build release search_digest
"$root/build/tests/search_digest" >"$folder/here.txt"
"${qemu[@]}" "$folder/build/tests/search_digest" >"$folder/arm.txt"
diff "$folder/here.txt" "$folder/arm.txt"
echo "ARM gives the same bytes in all $(wc -l <"$folder/arm.txt") searches."
