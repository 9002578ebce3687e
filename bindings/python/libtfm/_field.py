"""Values at points, held as NumPy arrays."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError
from ._layout import Array, real, spread, unpack
from ._library import Handle, attempt, call, decode, filled, outputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FilePath: TypeAlias = str | os.PathLike[str]
INFO = ("quantity", "length_unit", "value_unit", "format", "notes")


def _grid_of(handle: Handle, count: int) -> NDArray[np.intp] | None:
    """For points that fill a regular grid, the index of the point at [row, column], along rising y and x."""
    nx, ny = np.zeros((2, 1), np.int64)
    call("field_grid", handle, nx, ny, None, 0)
    if nx[0] * ny[0] != count:
        return None
    index = np.empty(count, np.intp)
    index[filled("field_grid", handle, None, None, shape=(count,))] = np.arange(count)
    return index.reshape(ny[0], nx[0])


def _info_of(handle: Handle) -> dict[str, str]:
    return {name: decode(attempt("field_info", handle, name)) for name in INFO}


class Field:
    """Vectors or numbers at points, in µm: a displacement, a traction, a mask or bare points.

    Give `x, y, u, v` or `x, y, z, u, v, w` or `x, y, value`; or `points, vectors` or `points`, with the coordinates
    and components on the last axis. NaN and masked values are missing. `weights` is in proportion to 1 / variance.
    A field does not change, and can be pickled.

    Attributes:
        points: The coordinates, of shape `(*shape, 2)` or `(*shape, 3)`.
        values: The components, of shape `(*shape, components)`.
        weights: An array of shape `shape`, or None for equal ones.
        info: What is known of the "quantity", "length_unit", "value_unit", "format" and the reader's "notes".
    """

    points: Array
    values: Array
    weights: Array | None
    info: dict[str, str]
    _calibration: Mapping[str, str] = {}

    def __init__(self, *arrays: ArrayLike, weights: ArrayLike | None = None) -> None:
        points, values = unpack(arrays)
        if values.ndim != points.ndim:
            raise ArgumentError(f"a field is one frame, not a stack of {len(values)}")
        self._check(points, values, None if weights is None else spread(weights, points.shape[:-1]))

    def _check(self, points: Array, values: Array, weights: Array | None) -> Field:
        """Take over arrays that nobody else holds, and have the library check them."""
        self._assign(points, values, weights, {})
        self.info = _info_of(self._handle)
        return self

    def _assign(self, points: Array, values: Array, weights: Array | None, info: dict[str, str]) -> None:
        self.points, self.values, self.info = np.ascontiguousarray(points), np.ascontiguousarray(values), info
        self.weights = None if weights is None else np.ascontiguousarray(weights)
        for array in (self.points, self.values, self.weights):
            if array is not None:
                array.flags.writeable = False

    def _recast(self, shape: tuple[int, ...], weights: Array | None) -> Field:
        """Give a field that has just been adopted its final shape and weights."""
        points, values = (array.reshape(*shape, array.shape[-1]) for array in (self.points, self.values))
        self._assign(points, values, None if weights is None else weights.reshape(shape), self.info)
        return self

    @classmethod
    def _adopt(cls, handle: Handle, layouts: Sequence[Field] | None = ()) -> Field:
        """Copy a field out of the library.

        It takes the shape and order of the first of `layouts` that has its points. Failing that, a full grid has rows
        of y and columns of x, both rising. With `layouts` None it stays a list in the library's order.
        """
        count, dimension, components = outputs("field_shape", handle)
        points = filled("field_points", handle, shape=(count, dimension))
        values = filled("field_values", handle, shape=(count, components))
        weights = filled("field_weights", handle, shape=(count,))
        shape, index = ((count,), None) if layouts is None else _arrangement(handle, points, layouts)
        if index is not None:
            points, values, weights = (array.take(index, axis=0) for array in (points, values, weights))
        field = cls.__new__(cls)
        field.points, field.values, field.info = points, values, _info_of(handle)
        return field._recast(shape, None if (weights == 1).all() else weights)

    @cached_property
    def _handle(self) -> Handle:
        dimension, components = self.points.shape[-1], self.values.shape[-1]
        arrays = (self.points, components, self.values, self.weights)
        handle = Handle.create("field", "field_create", self.x.size, dimension, *arrays)
        for name, text in self.info.items():
            handle = Handle.create("field", "field_with_info", handle, name, text)
        return handle

    @cached_property
    def _grid(self) -> NDArray[np.intp] | None:
        return _grid_of(self._handle, self.x.size)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._calibration, self.points, self.values, self.weights, self.info

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._calibration = state[0]
        self._assign(*state[1:])

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of x, y, u and v."""
        return self.points.shape[:-1]

    @property
    def x(self) -> Array:
        """The x of each point."""
        return self.points[..., 0]

    @property
    def y(self) -> Array:
        """The y of each point."""
        return self.points[..., 1]

    @property
    def z(self) -> Array:
        """The z of each point, which is 0 on top of the gel."""
        return self.points[..., 2] if self.points.shape[-1] == 3 else np.zeros(self.shape)

    @property
    def u(self) -> Array:
        """The component along x."""
        return self.values[..., 0]

    @property
    def v(self) -> Array:
        """The component along y."""
        return self.values[..., 1]

    @property
    def w(self) -> Array:
        """The component along z, which only a field of three components has."""
        if self.values.shape[-1] < 3:
            raise AttributeError("this field has no z component")
        return self.values[..., 2]

    @property
    def magnitude(self) -> Array:
        """The length of each vector."""
        return np.asarray(np.linalg.norm(self.values, axis=-1))

    def with_values(self, values: ArrayLike) -> Field:
        """Return a field of other values at the same points: numbers, vectors, or a flat vector of an operator."""
        array = real(values, "values")
        flat = array.ndim == 1 and array.size % self.x.size == 0
        return Field(self.points, array.reshape(*self.shape, -1) if flat else array)

    def write(self, path: FilePath) -> None:
        """Write a CSV file, or a NumPy array if the name ends in ".npy"."""
        call("field_write", self._handle, path)

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the magnitude in colour and the vectors as arrows. `style` takes cmap, vmin, vmax and the like."""
        from ._plot import draw

        return draw(self, ax, style)

    def __repr__(self) -> str:
        unit = f" in {self.info['value_unit']}" if self.info["value_unit"] else ""
        spans = ", ".join(
            f"{name} {axis.min():.4g} to {axis.max():.4g}" for name, axis in zip("xyz", self.points.T, strict=False)
        )
        return (
            f"<libtfm.Field: {self.info['quantity'] or 'values'}{unit}, {self.values.shape[-1]} components at "
            f"{' x '.join(map(str, self.shape))} points, {spans} {self.info['length_unit']}>"
        )


def _arrangement(
    handle: Handle, points: Array, layouts: Sequence[Field]
) -> tuple[tuple[int, ...], NDArray[np.intp] | None]:
    """The shape of the caller's arrays, and the index of each entry among `points`, or None if they are in order."""
    layouts = [layout for layout in layouts if layout.x.size == len(points)]
    for layout in layouts:
        shared = min(points.shape[-1], layout.points.shape[-1])
        if np.array_equal(points[:, :shared], layout.points[..., :shared].reshape(-1, shared)):
            return layout.shape, None
    grid = _grid_of(handle, len(points))
    if grid is None:
        return (len(points),), None
    corners = points[grid[[0, -1], [0, -1]], :2]
    half_step = (corners[1] - corners[0]) / (np.array(grid.shape[::-1]) - 1) / 2
    for layout in layouts:
        if layout._grid is not None and layout._grid.shape == grid.shape:
            theirs = layout.points.reshape(len(points), -1)[layout._grid[[0, -1], [0, -1]], :2]
            if (abs(corners - theirs) < half_step).all():
                index = np.empty(len(points), np.intp)
                index[layout._grid] = grid
                return layout.shape, index
    return grid.shape, grid
