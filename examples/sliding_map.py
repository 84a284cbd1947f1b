"""Keep a map of a robot's latest laser scans: python sliding_map.py killian.g2o map.png.

It reads the ROBOTLASER1 lines of a CARMEN or g2o log, such as that of MIT's Killian Court (M. Bosse
and J. Leonard), which the package rtb-data holds. It needs Pillow.
"""

import argparse
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

import quantree

SCANS_KEPT = 300
SPACING = 0.1  # A point nearer to the map than this, in metres, adds nothing to it.


def read_scans(path: Path) -> Iterator[NDArray[np.float64]]:
    for fields in map(str.split, path.read_text().splitlines()):
        if fields[:1] == ["ROBOTLASER1"]:
            first, _, step, reach = map(float, fields[2:6])
            ranges = np.array(fields[9 : 9 + int(fields[8])], float)
            pose = 10 + len(ranges) + int(fields[9 + len(ranges)])
            x, y, heading = map(float, fields[pose : pose + 3])
            angles = heading + first + step * np.arange(len(ranges))
            yield np.c_[x + ranges * np.cos(angles), y + ranges * np.sin(angles)][ranges < reach]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("picture")
    args = parser.parse_args()
    scans = list(read_scans(args.log))

    index = quantree.DynamicIndex(2)
    window: deque[NDArray[np.int64]] = deque()
    known = 0
    for scan in scans:
        distances, _ = index.query(scan)
        known += int((distances <= SPACING).sum())
        window.append(index.add(scan[distances > SPACING]))
        if len(window) > SCANS_KEPT:
            index.remove(window.popleft())

    seen = np.vstack(scans)
    print(f"{known} of {len(seen)} points were on the map already. It now holds {len(index)}.")
    scale, corner = 780 / np.ptp(seen, axis=0).max(), (seen[:, 0].min(), seen[:, 1].max())
    image = Image.new("RGB", [int(x) + 40 for x in np.ptp(seen, axis=0) * scale], "white")
    draw = ImageDraw.Draw(image)
    layers = [(seen, "#a8a8a8", "All scans"), (index.contents()[1], "#d95f02", "The final map")]
    for row, (points, colour, name) in enumerate(layers):
        draw.point(((points - corner) * [scale, -scale] + 20).ravel().tolist(), colour)
        draw.text((10, 10 + 22 * row), name, colour, font_size=18)
    image.save(args.picture)


if __name__ == "__main__":
    main()
