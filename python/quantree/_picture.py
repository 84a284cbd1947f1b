"""A picture that a notebook shows."""

import tempfile
from collections.abc import Callable
from os import PathLike
from pathlib import Path


class Picture:
    """A plot, drawn by gnuplot. A notebook shows it inline."""

    def __init__(
        self, draw: Callable[[str | PathLike[str]], None], path: str | PathLike[str] | None
    ) -> None:
        self._draw = draw
        if path is not None:
            self.save(path)

    def save(self, path: str | PathLike[str]) -> None:
        """Write *.png, *.svg or *.pdf, whole or not at all."""
        self._draw(path)

    def _repr_png_(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            image = Path(folder) / "plot.png"
            self.save(image)
            return image.read_bytes()

    def __repr__(self) -> str:
        return "<quantree.Picture: call save(path), or show it in a notebook>"
