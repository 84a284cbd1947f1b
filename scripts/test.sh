#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test.
# `test.sh sanitizers` does so under AddressSanitizer and UBSan.
# `test.sh threads` runs the tests of concurrent search under ThreadSanitizer.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

preset=${1:-release}
install_packages "${build_packages[@]}"
if [[ $preset == release ]]; then configure_with_python release; else configure "$preset"; fi
if [[ $preset == threads ]]; then build threads test_nns; else build "$preset"; fi
cd "$root"
ctest --preset "$preset" --parallel "$(getconf _NPROCESSORS_ONLN)"
