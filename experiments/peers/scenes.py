"""Point clouds like those of scanners, meshes and simulations, and a reader for real ones."""

from pathlib import Path

import numpy as np
from workloads import Array, gaussian, surface

BEAMS = 32


def scan(random: np.random.Generator, count: int, step: float = 0.0) -> Array:
    """One turn of a lidar in a yard with bushes, `step` metres along it. It is in firing order."""
    ray = np.arange(count)
    azimuth = 2 * np.pi * (ray // BEAMS) / -(-count // BEAMS)
    elevation = np.radians(-30 + 40 * (ray % BEAMS) / (BEAMS - 1))
    level = np.cos(elevation)
    directions = np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)], 1)
    origin = np.array([step, 0.0, 0.0])
    walls = np.where(directions < 0, [-18.0, -7.0, -1.8], [35.0, 12.0, 50.0]) - origin
    ranges = np.min(np.abs(walls) / np.maximum(np.abs(directions), 1e-12), axis=1)
    for bush in np.random.default_rng(0).uniform([-18, -7, -1.8], [35, 12, 0], (40, 3)) - origin:
        along = directions @ bush
        inside = 1 - (bush @ bush - along**2)
        hit = (inside > 0) & (along > 1.5)
        ranges[hit] = np.minimum(ranges[hit], along[hit] - np.sqrt(inside[hit]))
    return np.asarray(directions * (ranges + 0.01 * random.standard_normal(count))[:, None])


def mesh(random: np.random.Generator, count: int, dim: int = 3) -> Array:
    """Points in random order on a closed, folded surface about 2 across."""
    directions = surface(random, count, 3)
    waves = np.random.default_rng(1).standard_normal((3, 12)) * np.geomspace(1.5, 12, 12)
    heights = 0.35 / np.linalg.norm(waves, axis=0)
    points = directions * np.exp(np.sin(directions @ waves) @ heights)[:, None]
    bends = np.sin(points @ np.random.default_rng(2).standard_normal((3, max(0, dim - 3))))
    return np.ascontiguousarray(np.hstack([points, bends])[:, :dim])


def clumps(random: np.random.Generator, count: int, dim: int) -> Array:
    """Two hundred clumps whose sizes and widths span three powers of ten, with dense cores."""
    shares = np.geomspace(1, 1e-3, 200)
    which = random.choice(200, count, p=shares / shares.sum())
    widths = 10 ** random.uniform(-4, -1, 200)[which] * random.lognormal(0, 1, count)
    centres = random.random((200, dim))[which]
    return np.asarray(centres + widths[:, None] * gaussian(random, count, dim))


def read_cloud(path: Path) -> Array:
    """Read .npy, CSV with a header, or x, y and z from a binary PLY of float properties."""
    if path.suffix == ".npy":
        points = np.load(path)
    elif path.suffix == ".ply":
        header, body = path.read_bytes().split(b"end_header\n", 1)
        lines = [line.split() for line in header.split(b"element vertex")[1].splitlines()]
        types = {line[1] for line in lines[1:]}
        if b"binary_little_endian" not in header or types != {b"float"}:
            raise SystemExit(f"{path} is not a little-endian PLY of float vertices alone")
        width = len(lines) - 1
        points = np.frombuffer(body, "<f4", int(lines[0][0]) * width).reshape(-1, width)[:, :3]
    else:
        points = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
    return np.ascontiguousarray(points, np.float64)
