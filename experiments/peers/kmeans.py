"""Compare quantree's Gaussian grids with scikit-learn's and faiss's k-means on 10^6 samples."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import faiss
import numpy as np
from program import quantree
from sklearn.cluster import KMeans
from workloads import Array, gaussian

PANEL = "2,100 2,500 2,1000 3,500 4,100 4,1000 5,500 6,300 8,256 8,1000 10,500 10,1000"
SAMPLES = 10**6


def by_sklearn(samples: Array, size: int) -> Array:
    """scikit-learn's KMeans with its defaults, which make one start."""
    return np.asarray(KMeans(size, random_state=0).fit(samples).cluster_centers_)


def by_faiss(samples: Array, size: int) -> Array:
    """faiss's Kmeans with its defaults, except that it may not subsample."""
    model = faiss.Kmeans(samples.shape[1], size, max_points_per_centroid=len(samples))
    model.train(samples.astype(np.float32))
    return np.asarray(model.centroids)


PEERS: dict[str, Callable[[Array, int], Array]] = {"scikit-learn": by_sklearn, "faiss": by_faiss}


def compare(dim: int, size: int, effort: str, grid: Path) -> str:
    """Return a row of the table. Every grid is scored on the same fresh draws."""

    def score() -> float:
        return quantree("evaluate", grid, "--seed=1", f"--samples={2**21}")["distortion"]

    start = time.perf_counter()
    quantree("optimize", f"--dim={dim}", f"--size={size}", f"--effort={effort}", "-o", grid)
    seconds = time.perf_counter() - start
    ours = score()
    row = f"| {dim} | {size} | {ours:.6g} | {seconds:.2f} |"
    samples = gaussian(np.random.default_rng(0), SAMPLES, dim)
    for fit in PEERS.values():
        start = time.perf_counter()
        points = fit(samples, size)
        ratio = (time.perf_counter() - start) / seconds
        np.save(grid, points)
        row += f" {score() / ours - 1:+.2%} | {ratio:.1f}x |"
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="*", default=PANEL.split(), metavar="D,N", help="default: twelve"
    )
    parser.add_argument("--effort", default="standard", choices=["quick", "standard", "record"])
    args = parser.parse_args()
    print("| d | N | distortion | seconds |" + "".join(f" {name} | its time |" for name in PEERS))
    print("|---" * (4 + 2 * len(PEERS)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for case in args.cases:
            dim, size = map(int, case.split(","))
            print(compare(dim, size, args.effort, Path(folder) / "grid.npy"), flush=True)


if __name__ == "__main__":
    main()
