"""Reduce an image to 16 colours: python reduce_colours.py photo.jpg small.png (needs Pillow)."""

import argparse

import numpy as np
from PIL import Image

import quantree


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("result")
    args = parser.parse_args()

    pixels = np.asarray(Image.open(args.source).convert("RGB"))
    palette = quantree.optimize(pixels.reshape(-1, 3), 16).points.round().astype(np.uint8)
    distances, nearest = quantree.Index(palette).query(pixels)
    Image.fromarray(palette[nearest]).save(args.result)
    print(f"Root mean square error per channel: {np.sqrt(np.mean(distances**2) / 3):.1f} of 255")


if __name__ == "__main__":
    main()
