"""Vector quantization and exact nearest-neighbour search.

`optimize` finds the points that best stand for a distribution or a data set, and `Index` finds
nearest neighbours. `paths` and `chain` quantize processes. `KMeans` is a scikit-learn estimator,
and needs `quantree[sklearn]`. Bad input raises ValueError.
"""

from typing import TYPE_CHECKING

from . import _core
from ._chain import Chain, Stopping, Transitions, chain
from ._grid import Grid
from ._index import Index
from ._optimize import optimize
from ._paths import Paths, paths
from ._read import read
from ._sources import Gaussian, Law, Sampler, Uniform

__version__: str = _core.version
__all__ = [
    "Chain",
    "Gaussian",
    "Grid",
    "Index",
    "Law",
    "Paths",
    "Sampler",
    "Stopping",
    "Transitions",
    "Uniform",
    "chain",
    "optimize",
    "paths",
    "read",
]

# A pickle names its class by this module, so that the private ones are free to change.
for _public in (Chain, Gaussian, Grid, Index, Law, Paths, Sampler, Stopping, Transitions, Uniform):
    _public.__module__ = __name__

if TYPE_CHECKING:
    from ._kmeans import KMeans as KMeans
else:

    def __getattr__(name: str) -> type:
        """Import scikit-learn only for those who use KMeans."""
        if name != "KMeans":
            raise AttributeError(f"module 'quantree' has no attribute {name!r}")
        from ._kmeans import KMeans

        return KMeans
