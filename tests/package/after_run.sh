#!/usr/bin/env bash
# scripts/run.sh must build all that `cmake --install` copies.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -f build/lib/libquantree* build/cli/quantree.1.gz
./scripts/run.sh --version
cmake --install build --prefix "$work"
