"""Search among embeddings beside faiss's flat index, and the memory of a float32 index."""

import argparse
import ctypes
import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import faiss
import numpy as np
from numpy.typing import NDArray
from report import Row, print_mean, print_table
from scipy import sparse
from table_kinds import tensors

import quantree

Floats = NDArray[np.float32]
NEIGHBOURS = 10


def sentences(random: np.random.Generator, count: int) -> Floats:
    """Unit vectors of 384 floats: sums of a model's vectors for 12 words drawn by Zipf's law."""
    words = tensors()["embeddings.word_embeddings.weight"]
    chances = 1 / np.arange(10, 10 + len(words))
    drawn = random.choice(random.permutation(len(words)), 12 * count, p=chances / chances.sum())
    bags = sparse.csr_array(
        (np.ones(len(drawn), np.float32), drawn, np.arange(0, len(drawn) + 1, 12)),
        (count, len(words)),
    )
    sums = bags @ words
    sums /= np.linalg.norm(sums, axis=1, keepdims=True)
    return np.asarray(sums, np.float32)


def our_search(points: Floats, workers: int) -> Callable[[Floats], Any]:
    """Build quantree's index, and return its search."""
    tree = quantree.KDTree(points)
    return lambda batch: tree.query(batch, NEIGHBOURS, workers=workers)[1]


def flat_search(points: Floats, workers: int) -> Callable[[Floats], Any]:
    """Build faiss's flat index, and return its search."""
    faiss.omp_set_num_threads(workers)
    index = faiss.IndexFlatL2(points.shape[1])
    index.add(points)
    return lambda batch: index.search(batch, NEIGHBOURS)[1]


def embeddings(random: np.random.Generator, sizes: list[int], workers: int) -> Iterator[Row]:
    """Time the build and the first batch together, and then a batch once the index is warm."""
    for size in sizes:
        table = sentences(random, size + 10_000)
        points, queries = table[:size], table[size:]
        for batch, calls in ((1, 20), (100, 6), (10_000, 1)):
            whole, later, found = [np.inf] * 2, [np.inf] * 2, []
            for turn in range(2 if size * batch >= 10**10 else 6):
                start = time.perf_counter()
                search = (our_search, flat_search)[turn % 2](points, workers)
                for call in range(calls):
                    began = time.perf_counter()
                    indices = search(queries[call * batch : (call + 1) * batch])
                    later[turn % 2] = min(later[turn % 2], time.perf_counter() - began)
                    if call == 0:
                        whole[turn % 2] = min(whole[turn % 2], time.perf_counter() - start)
                        found.append(indices)
                del search
            if np.mean(found[0] == found[1]) < 0.99:
                raise AssertionError("faiss and quantree disagree by more than rounding")
            yield {
                "N": size,
                "batch": batch,
                "whole job, ms": 1e3 * whole[0],
                "faiss": whole[1] / whole[0],
                "a later batch, ms": 1e3 * later[0],
                "faiss, later": later[1] / later[0],
            }


def resident_bytes() -> int:
    """Return the memory of this process, after giving back what it has freed."""
    ctypes.CDLL(None).malloc_trim(0)
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def memory_of(size: int, dim: int) -> Row:
    """Measure an index over its points' bytes. It must run in a process of its own."""
    points = np.random.default_rng(0).random((size, dim), np.float32)
    before = resident_bytes()
    tree = quantree.KDTree(points)
    row: Row = {"N": size, "d": dim, "built": (resident_bytes() - before) / points.nbytes}
    tree.query(points[: 20_000 if dim < 10 else 1000] + 0.01, NEIGHBOURS)
    row["after a batch"] = (resident_bytes() - before) / points.nbytes
    for query in points[:200]:
        tree.query(query + 0.01, NEIGHBOURS)
    row["after single queries"] = (resident_bytes() - before) / points.nbytes
    status = Path("/proc/self/status").read_text()
    row["peak"] = (1024 * int(status.split("VmHWM:")[1].split()[0]) - before) / points.nbytes
    return row


def memory() -> Iterator[Row]:
    """Measure a narrow table and a wide one."""
    for shape in ((10**7, 3), (10**6, 128)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool.submit(memory_of, *shape).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=["embeddings", "memory"])
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[10**5, 10**6], help="of the tables"
    )
    parser.add_argument("--workers", type=int, default=2, help="threads for both libraries")
    parser.add_argument("--seed", type=int, default=0, help="for the embeddings")
    args = parser.parse_args()
    if args.section == "memory":
        print_table("Memory beyond the caller's array, over that array's bytes", memory())
        return
    found = embeddings(np.random.default_rng(args.seed), args.sizes, args.workers)
    print_mean(print_table("faiss's time as a multiple of quantree's", found), "faiss")


if __name__ == "__main__":
    main()
