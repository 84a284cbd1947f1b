"""Runs the quantree program."""

import json
import os
import subprocess
from pathlib import Path

BUILD = Path(os.environ.get("QUANTREE_BUILD", Path(__file__).resolve().parents[2] / "build"))
PROGRAM = BUILD / "bin" / "quantree"


def quantree(*arguments: object, program: Path = PROGRAM) -> dict[str, float]:
    """Run the program on N(0, I), and return its JSON."""
    command = [program, *arguments, "--distribution=gaussian", "--json", "-q"]
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True)
    return dict(json.loads(done.stdout))
