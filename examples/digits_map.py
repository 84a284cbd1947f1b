"""Map handwritten digits by t-SNE, on quantree's neighbours: python digits_map.py map.png.

It needs scikit-learn, which has the digits (E. Alpaydin and C. Kaynak, 1998), and Pillow.
"""

import argparse

import numpy as np
from PIL import Image, ImageDraw
from sklearn.datasets import load_digits
from sklearn.manifold import TSNE
from sklearn.pipeline import make_pipeline

import quantree


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture")
    args = parser.parse_args()
    pixels, digits = load_digits(return_X_y=True)

    pipeline = make_pipeline(
        # t-SNE wants three times its perplexity of neighbours, and one more.
        quantree.KNeighborsTransformer(n_neighbors=91),
        TSNE(metric="precomputed", perplexity=30, init="random", max_iter=500, random_state=0),
    )
    places = pipeline.fit_transform(pixels)

    nearest = quantree.NearestNeighbors(n_neighbors=1).fit(places).kneighbors()[1][:, 0]
    print(f"Share of digits that lie next to their like: {np.mean(digits[nearest] == digits):.3f}")
    image = Image.new("RGB", (700, 700), "white")
    draw = ImageDraw.Draw(image)
    spots = 20 + 650 * (places - places.min(axis=0)) / np.ptp(places, axis=0)
    for (x, y), digit in zip(spots, digits, strict=True):
        draw.text((x, y), str(digit), f"hsl({36 * digit}, 80%, 38%)")
    image.save(args.picture)


if __name__ == "__main__":
    main()
