"""From arrays as people hold them to points and values.

Every value is paired with its own coordinates, so no layout can transpose or flip a field. Shapes that could be
paired in two ways are refused.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

Array: TypeAlias = NDArray[np.float64]


def real(given: ArrayLike, name: str) -> Array:
    """Convert to C-ordered doubles, with NaN for masked entries. The result may be `given` itself."""
    if type(given) is np.ndarray and given.dtype == np.float64:
        return np.asarray(given, order="C")
    try:
        array: np.ma.MaskedArray = np.ma.asarray(given)
    except ValueError as error:
        raise ArgumentError(f"{name} is not a rectangular array of numbers") from error
    if array.dtype.kind not in "biuf":
        raise ArgumentError(f"{name} must hold real numbers, not {array.dtype}")
    return np.asarray(np.ma.filled(array.astype(np.float64), np.nan), np.float64, order="C")


def _placed(given: ArrayLike, name: str) -> Array:
    if np.ma.is_masked(given):
        raise ArgumentError(f"{name} has masked entries, but every point needs a place; mask only the values")
    return real(given, name)


def pair_coordinates(coordinates: Sequence[ArrayLike], values_shape: tuple[int, ...] = ()) -> Array:
    """Stack x, y and perhaps z along a last axis. The shape of the values tells which way two axes run."""
    x, y, *z = (_placed(axis, name) for axis, name in zip(coordinates, "xyz", strict=False))
    if x.ndim == y.ndim == 1:
        if x.size == y.size > 1 and values_shape[-2:] == (x.size, x.size):
            raise ArgumentError(
                f"on a square grid, 1-D x and y do not tell whether the rows of the {x.size} x {x.size} values are "
                "y or x; pass the arrays of np.meshgrid, or x and y[:, None] if the rows are y"
            )
        if x.size != y.size:
            x, y = np.meshgrid(x, y, indexing="ij" if values_shape[-2:] == (x.size, y.size) else "xy")
    if z and z[0].ndim == 0 and z[0] == 0:
        z = []
    try:
        points = np.stack(np.broadcast_arrays(x, y, *z), axis=-1)
    except ValueError:
        shapes = ", ".join(str(axis.shape) for axis in (x, y, *z))
        raise ArgumentError(f"the coordinates have the shapes {shapes}, which do not go together") from None
    return points


def _from_components(coordinates: Sequence[ArrayLike], components: Sequence[ArrayLike]) -> tuple[Array, Array]:
    columns = [real(component, name) for component, name in zip(components, "uvw", strict=False)]
    if len({column.shape for column in columns}) > 1:
        raise ArgumentError("the components differ in shape: " + ", ".join(str(column.shape) for column in columns))
    return pair_coordinates(coordinates, columns[0].shape), np.stack(columns, axis=-1)


def _from_vectors(given: ArrayLike, vectors: ArrayLike | None = None) -> tuple[Array, Array]:
    points = _placed(given, "points")
    if points.ndim < 2 or points.shape[-1] not in (2, 3):
        raise ArgumentError(
            f"points has the shape {points.shape}, but its last axis must be x, y or x, y, z; "
            "give (points, vectors) or (x, y, u, v)"
        )
    values = np.empty((*points.shape[:-1], 0)) if vectors is None else real(vectors, "vectors")
    return points, values[..., None] if values.shape == points.shape[:-1] else values


def unpack(arrays: Sequence[ArrayLike]) -> tuple[Array, Array]:
    """Return points, (*shape, dimension), and values, (*shape, components) or a stack of those, perhaps uncopied."""
    if len(arrays) in (1, 2):
        points, values = _from_vectors(*arrays)
    elif len(arrays) in (3, 4, 6):
        split = 3 if len(arrays) == 6 else 2
        points, values = _from_components(arrays[:split], arrays[split:])
    else:
        raise ArgumentError(
            f"give (x, y, u, v), (x, y, z, u, v, w) or (points, vectors), not {len(arrays)} arrays; "
            "z is 0 on top of the gel"
        )
    shape = points.shape[:-1]
    if not shape or 0 in values.shape[:-1]:
        raise ArgumentError(f"the arrays hold no list of points: their shape is {values.shape[:-1]}")
    if len(shape) > points.shape[-1]:
        raise ArgumentError(f"the coordinates have the shape {shape}; give those of one frame, without its axis")
    if shape not in (values.shape[:-1], values.shape[1:-1]):
        raise ArgumentError(
            f"the points have the shape {shape} and the values {values.shape[:-1]}; "
            "they must be the same, except that a stack has its frames on a first axis"
        )
    return points, values


def spread(given: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Check that weights have the shape of the points, or of the stack. A masked weight is 0."""
    weights = real(np.ma.filled(np.ma.asarray(given), 0), "weights")
    if weights.shape not in (shape, shape[1:]) or not weights.ndim:
        raise ArgumentError(f"weights has the shape {weights.shape}, but the values have {shape}")
    return np.broadcast_to(weights.copy(), shape)


def vector(given: ArrayLike, name: str, length: int, natural: tuple[int, ...] = ()) -> Array:
    """Flatten a vector of an operator. Other shapes of the same size would scramble it, and are refused."""
    array = real(given, name)
    if array.shape not in ((length,), (length, 1), natural or (length,)):
        wanted = f"({length},)" + (f" or {natural}" if natural else "")
        raise ArgumentError(f"{name} has the shape {array.shape}; it must be {wanted}")
    return array.ravel()
