"""A gel, and a gel seen at the measured points."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._field import Field
from ._input import load_one, settle
from ._layout import Array, vector
from ._library import Handle, Turns, callback, filled, interruptible, outputs
from ._options import Options, normalize
from ._signatures import MapCallback


class Model:
    """A gel that turns traction into displacement, with its matrix factorized or its transforms planned.

    The measured `data` gives the extent and the resolution, and may be left out for finite elements whose mesh the
    options fix.
    """

    def __init__(self, *data: Any, **options: Any) -> None:
        view = load_one(data, options, "displacement") if data else None
        self._options = settle(options, view)
        with interruptible():
            self._handle = Handle.create("model", "model_create", self._options.handle, view and view._handle)

    def nodes(self, name: str = "traction") -> Field:
        """Return the points that carry the "traction" or, for finite elements, the "displacement".

        `values.ravel()` of this field has the layout of an operator's vectors.
        """
        return Field._adopt(Handle.create("field", "model_nodes", self._handle, name), None)

    def __repr__(self) -> str:
        return f"<libtfm.Model: traction at {self.nodes().x.size} nodes>"


def _map_callback(function: Callable[[Array], ArrayLike] | None, name: str) -> Any:
    if function is None:
        return MapCallback()

    def apply(source: Any, source_length: int, target: Any, target_length: int) -> None:
        answer = function(np.ctypeslib.as_array(source, (source_length,)).copy())
        np.ctypeslib.as_array(target, (target_length,))[:] = vector(answer, f"the result of {name}", target_length)

    return callback(MapCallback, apply)


class Operator:
    """The map F from a traction vector to a data vector: `model` seen at the points of `data`.

    Without `data` it gives the finite-element displacement at the model's nodes. It inherits the model's options.
    SciPy's solvers and `aslinearoperator` take it as the matrix of the derivative. Threads take turns on it.

    Attributes:
        shape: The lengths of a data vector and of a traction vector.
        samples: The observed field, whose `values.ravel()` is a data vector; None without `data`.
    """

    dtype = np.dtype(np.float64)
    _callbacks: tuple[Any, ...] = ()

    def __init__(self, model: Model, /, *data: Any, weights: ArrayLike | None = None, **options: Any) -> None:
        options = model._options.keywords | normalize(options)
        samples = load_one(data, options, "displacement", weights) if data else None
        self._model = model
        self._options = settle(options, samples)
        with interruptible():
            parts = (self._options.handle, model._handle, samples and samples._handle)
            self._take(Handle.create("operator", "operator_create", *parts), samples)

    def _take(self, handle: Handle, samples: Field | None) -> None:
        self._handle, self.samples, self._turns = handle, samples, Turns()
        traction_length, data_length = outputs("operator_shape", handle)
        self.shape: tuple[int, int] = (data_length, traction_length)

    @classmethod
    def custom(
        cls,
        shape: tuple[int, int],
        forward: Callable[[Array], ArrayLike],
        adjoint: Callable[[Array], ArrayLike],
        derivative: Callable[[Array], ArrayLike] | None = None,
    ) -> Operator:
        """Make an operator from functions of one vector, with Euclidean inner products.

        `shape` is that of its matrix. A nonlinear map also has a `derivative`; it and `adjoint` act at the point of
        the latest call of `forward`.
        """
        self = cls.__new__(cls)
        self._options = Options({})
        maps = {"forward": forward, "derivative": derivative, "adjoint": adjoint}
        self._callbacks = tuple(_map_callback(function, name) for name, function in maps.items())
        lengths = (int(shape[1]), int(shape[0]))
        self._take(Handle.create("operator", "operator_create_custom", *lengths, *self._callbacks, None), None)
        return self

    def _vector(self, given: ArrayLike, space: str) -> Array:
        if space == "data":
            return vector(given, space, self.shape[0], self.samples.values.shape if self.samples else ())
        natural = self._model.nodes().values.shape if np.ndim(given) > 1 and not self._callbacks else ()
        return vector(given, space, self.shape[1], natural)

    def _apply(self, name: str, given: ArrayLike, space: str) -> Array:
        source = self._vector(given, space)
        with self._turns.take():
            return filled("operator_" + name, self._handle, source, source.size, shape=(self.shape[space == "data"],))

    def forward(self, traction: ArrayLike) -> Array:
        """Return F(traction), and linearize there. A new operator is linearized at zero."""
        return self._apply("forward", traction, "traction")

    def derivative(self, traction: ArrayLike) -> Array:
        """Return F' traction, at the point of linearization."""
        return self._apply("derivative", traction, "traction")

    def adjoint(self, data: ArrayLike) -> Array:
        """Return F'* data, the adjoint of the derivative in the operator's two inner products."""
        return self._apply("adjoint", data, "data")

    def transpose(self, data: ArrayLike) -> Array:
        """Return the plain matrix transpose of the derivative times `data`."""
        return self._apply("transpose", data, "data")

    matvec = derivative
    rmatvec = transpose

    def inner(self, space: str, a: ArrayLike, b: ArrayLike) -> float:
        """Return the inner product of two vectors of the space "traction" or "data"."""
        a, b = self._vector(a, space), self._vector(b, space)
        with self._turns.take():
            return float(outputs("operator_inner", self._handle, space, a, b, a.size)[0])

    def __repr__(self) -> str:
        return f"<libtfm.Operator: {self.shape[0]} data values from {self.shape[1]} traction values>"
