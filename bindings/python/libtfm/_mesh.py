"""Triangle and tetrahedron meshes of a gel."""

from __future__ import annotations

import enum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError
from ._layout import real
from ._library import Handle, filled, outputs


class Facet(enum.IntEnum):
    """What holds on a boundary facet."""

    FREE = 0
    FIXED = 1
    LOADED = 2


def _indices(given: ArrayLike, name: str, rows: int | None, *columns: int) -> NDArray[np.int32]:
    array = real(given, name)
    if array.size == 0:
        array = array.reshape(0, *columns)
    if array.ndim == 0 or array.shape != (len(array) if rows is None else rows, *columns):
        wanted = " x ".join(map(str, ("n" if rows is None else rows, *columns)))
        raise ArgumentError(f"{name} has the shape {array.shape}; it must be {wanted}")
    if not ((array == np.round(array)) & (abs(array) < 2**31)).all():
        raise ArgumentError(f"{name} must hold whole numbers below 2**31")
    return array.astype(np.int32)


class Mesh:
    """A mesh for the option `mesh`. It does not change, and can be pickled.

    Each row of `cells` and of `facets` lists vertices, counted from 0. `markers` has a `Facet` for each facet, and
    `regions` numbers the cells from 1 for the option `region_young`. The attributes of those names are copies.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        cells: ArrayLike,
        facets: ArrayLike = (),
        markers: ArrayLike = (),
        regions: ArrayLike | None = None,
    ) -> None:
        vertices = real(vertices, "vertices")
        if vertices.ndim != 2 or vertices.shape[1] not in (2, 3):
            raise ArgumentError(f"vertices has the shape {vertices.shape}; it must be n x 2 or n x 3")
        count, dimension = vertices.shape
        cells = _indices(cells, "cells", None, dimension + 1)
        facets = _indices(facets, "facets", None, dimension)
        inside = (len(cells), cells, None if regions is None else _indices(regions, "regions", len(cells)))
        boundary = (len(facets), facets, _indices(markers, "markers", len(facets)))
        self._take(Handle.create("mesh", "mesh_create", dimension, count, vertices, *inside, *boundary))

    def _take(self, handle: Handle) -> Mesh:
        self._handle = handle
        dimension, vertex_count, cell_count, facet_count = outputs("mesh_shape", handle)
        self.vertices = filled("mesh_vertices", handle, shape=(vertex_count, dimension))
        self.cells = filled("mesh_indices", handle, "cells", shape=(cell_count, dimension + 1))
        self.facets = filled("mesh_indices", handle, "facets", shape=(facet_count, dimension))
        self.markers = filled("mesh_indices", handle, "markers", shape=(facet_count,))
        self.regions = filled("mesh_indices", handle, "regions", shape=(cell_count,))
        for array in (self.vertices, self.cells, self.facets, self.markers, self.regions):
            array.flags.writeable = False
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Mesh, (self.vertices, self.cells, self.facets, self.markers, self.regions)

    def __repr__(self) -> str:
        kind = "triangles" if self.vertices.shape[1] == 2 else "tetrahedra"
        return f"<libtfm.Mesh: {len(self.cells)} {kind}, {len(self.vertices)} vertices>"
