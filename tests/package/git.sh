#!/usr/bin/env bash
# Takes the branch main of this repository by its URL, as a user's project would: with FetchContent,
# and with pip into a new virtual environment.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"
install_packages git python3-dev python3-venv
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cmake -S "$root/tests/package" -B consumer -DQUANTREE_GIT="file://$root"
cmake --build consumer --parallel "$(getconf _NPROCESSORS_ONLN)"
consumer/consumer
consumer/search_only

python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check "git+file://$root@main"
sed -n '/^```python/,/^```$/{/^```/!p}' "$root/README.md" >example.py
env -u PYTHONPATH venv/bin/python example.py
echo "FetchContent and pip both work from the URL."
