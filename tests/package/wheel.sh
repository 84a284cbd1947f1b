#!/usr/bin/env bash
# Installs the wheel in a new virtual environment, and runs the README's Python example there.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
"$root/scripts/package.sh" wheel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check "$(echo "$root"/dist/quantree-*.whl)[sklearn]"

sed -n '/^```python/,/^```$/{/^```/!p}' "$root/README.md" >example.py
cat >>example.py <<'PYTHON'

with open("/proc/self/maps") as maps:
    files = {line.split()[-1] for line in maps}
for name in ("libtbb", "libhwy", "libqhull", "libfmt"):
    loaded = [file for file in files if name in file]
    assert loaded and all("quantree.libs" in file for file in loaded), loaded
PYTHON
env -u PYTHONPATH venv/bin/python example.py
echo "The wheel runs on its own libraries."
