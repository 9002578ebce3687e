"""Files, tables and arrays as calibrated fields."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from ._errors import ArgumentError, DataError, OptionError
from ._field import Field, FilePath
from ._layout import pair_coordinates, real, spread, unpack
from ._library import Handle, call, outputs
from ._options import OPTIONS, Options, normalize


class Table(Protocol):
    """Columns by name, as in a dict or a pandas DataFrame."""

    def keys(self) -> Any:
        """Return the names of the columns."""

    def __getitem__(self, name: Any, /) -> Any: ...


Source: TypeAlias = FilePath | Field | Table
_NOT_FOR_READING = {"progress", *(name for name, row in OPTIONS.items() if row.group != "input")}


def _reading(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that say how to read, and the unknown ones, which the library refuses."""
    return {name: value for name, value in normalize(options).items() if name not in _NOT_FOR_READING}


def _calibration(reader: Options) -> dict[str, str]:
    """The options that change the numbers that are read."""
    chosen = {name: reader.get(name) for name in reader.keywords if name != "quantity"}
    return {name: text for name, text in chosen.items() if text != OPTIONS[name].default}


def _as_read(handle: Handle, reader: Options, layouts: Sequence[Field] | None = ()) -> Field:
    field = Field._adopt(handle, layouts)
    field._calibration = _calibration(reader)
    return field._recast(field.shape, field.weights)


def _interpret(table: Table, reader: Options) -> tuple[Handle, tuple[int, ...]]:
    """Return the movie in a table, and the shape of its columns."""
    numeric = {str(name): table[name] for name in list(table.keys()) if np.asarray(table[name]).dtype.kind in "biuf"}
    columns = [real(column, name) for name, column in numeric.items()]
    if len({column.shape for column in columns}) != 1 or any("," in name for name in numeric):
        raise ArgumentError("a table needs columns of numbers, all of one shape, and no comma in their names")
    rows = np.stack(columns, axis=-1)
    content = ("arrays", ",".join(numeric), columns[0].size, rows, rows.size)
    return Handle.create("movie", "movie_create", reader.handle, *content), columns[0].shape


class Movie(Sequence[Field]):
    """The frames of one file, or of a table such as a DataFrame of bead tracks, read with the input options.

    A faulty frame raises its error when it is indexed, and leaves the others readable.

    Attributes:
        numbers: The number that each frame has in the file.
    """

    _shape: tuple[int, ...] | None = None

    def __init__(self, source: FilePath | Table, /, **options: Any) -> None:
        self._reader = Options(_reading(options))
        if isinstance(source, str | os.PathLike):
            self._handle = Handle.create("movie", "movie_read", self._reader.handle, source)
        else:
            self._handle, self._shape = _interpret(source, self._reader)
        numbers = np.zeros((outputs("movie_length", self._handle)[0], 1), np.int64)
        for index, number in enumerate(numbers):
            call("movie_frame", self._handle, index, number, None)
        self.numbers: list[int] = numbers.ravel().tolist()

    def _frame(self, index: int) -> Field:
        handle = Handle.create("field", "movie_frame", self._handle, index, None)
        if self._shape is None:
            return _as_read(handle, self._reader)
        field = _as_read(handle, self._reader, None)
        return field._recast(self._shape, field.weights) if field.x.size == math.prod(self._shape) else field

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Field: ...
    @overload
    def __getitem__(self, index: slice) -> list[Field]: ...
    def __getitem__(self, index: int | slice) -> Field | list[Field]:
        chosen = range(len(self))[index]
        return [self._frame(each) for each in chosen] if isinstance(chosen, range) else self._frame(chosen)

    def __repr__(self) -> str:
        return f"<libtfm.Movie: {len(self)} frames>"


def read(source: FilePath | Table, /, **options: Any) -> Field:
    """Read one field from a file of any known format, or from a table, with input options such as `pixel_size`.

    A file's grid comes with rows of y and columns of x, both rising; a table keeps its order. `info["notes"]` says
    what was assumed.
    """
    if isinstance(source, str | os.PathLike):
        reader = Options(_reading(options))
        return _as_read(Handle.create("field", "field_read", reader.handle, source), reader)
    movie = Movie(source, **options)
    if len(movie) > 1:
        raise DataError(f"the table has {len(movie)} frames; choose one with the option frame, or use libtfm.Movie")
    return movie[0]


def _calibrated(field: Field, reader: Options) -> Field:
    """Pass arrays through the library's reader, so that pixel_size and the like act as they do on a file."""
    letter = "t" if reader.get("quantity") == "traction" else "u"
    table = {"xyz"[axis]: field.points[..., axis] for axis in range(field.points.shape[-1])}
    table |= {letter + "xyz"[axis]: field.values[..., axis] for axis in range(field.values.shape[-1])}
    return Movie(table, **reader.keywords)[0]._recast(field.shape, field.weights)


def load(
    data: Sequence[Any], options: Mapping[str, Any], quantity: str, weights: ArrayLike | None = None
) -> Field | list[Field]:
    """Turn the positional arguments of a call into one field, or into a list for a stack."""
    reading = _reading(options)
    calibration = _calibration(Options(reading)) if reading else {}
    reading.setdefault("quantity", quantity)
    if len(data) == 1 and (isinstance(data[0], str | os.PathLike | Field) or hasattr(data[0], "keys")):
        if weights is not None:
            raise ArgumentError("weights go with arrays; give them to libtfm.Field")
        field = data[0] if isinstance(data[0], Field) else read(data[0], **reading)
        for name in calibration:
            if field._calibration.get(name) != calibration[name]:
                raise OptionError(f"option '{name}' acts on files and arrays; a Field is in µm already")
        return field
    if len(data) == 1 and quantity == "displacement" and isinstance(data[0], list):
        raise ArgumentError("a list of frames or files goes to libtfm.reconstruct_many")
    points, values = unpack(data)
    stack = values if values.ndim > points.ndim else values[None]
    each = [None] * len(stack) if weights is None else spread(weights, values.shape[:-1]).reshape(stack.shape[:-1])
    fields = [Field.__new__(Field)._check(points, frame, weight) for frame, weight in zip(stack, each, strict=True)]
    if calibration:
        fields = [_calibrated(field, Options(reading)) for field in fields]
    return fields if values.ndim > points.ndim else fields[0]


def load_one(data: Sequence[Any], options: Mapping[str, Any], quantity: str, weights: ArrayLike | None = None) -> Field:
    """Load where a stack makes no sense."""
    field = load(data, options, quantity, weights)
    if isinstance(field, list):
        raise ArgumentError(f"give one frame here, not a stack of {len(field)}")
    return field


def _option_field(name: str, value: Any, options: Mapping[str, Any], data: Field | None) -> Field:
    quantity = {"at": "points", "mask": "mask"}.get(name, "traction" if OPTIONS[name].unit == "Pa" else "displacement")
    if isinstance(value, str | os.PathLike):
        # A displacement is read as the data is. The others lie in the axes of the result.
        plain = {"length_unit": "um", "pixel_size": options.get("pixel_size")}
        reading = options if quantity == "displacement" else plain
        return read(value, **{**reading, "quantity": quantity, "frame": None})
    if quantity == "points":
        return Field(pair_coordinates(value) if isinstance(value, tuple) else value)
    if quantity == "displacement" and isinstance(value, tuple):
        return load_one(value, options, quantity)
    if quantity == "displacement" or data is None or np.shape(value)[: len(data.shape)] != data.shape:
        raise OptionError(
            f"option '{name}' needs to know where its values lie: give a libtfm.Field in µm, such as "
            "Field(x, y, mask), or a file" + (f", or an array of the data's shape {data.shape}" if data else "")
        )
    return Field(data.points, value)


def settle(options: Mapping[str, Any], data: Field | None) -> Options:
    """Make the library's options for a job on `data`, loading the ones that are fields."""
    keywords = normalize(options)
    for name, value in keywords.items():
        if name in OPTIONS and OPTIONS[name].type == "field" and not isinstance(value, Field):
            keywords[name] = _option_field(name, value, keywords, data)
    return Options(keywords)


def keep_layout(options: Mapping[str, Any], data: Field) -> dict[str, Any]:
    """Ask for the result at the caller's own points if they are a 2-D array, but no regular grid."""
    keywords = normalize(options)
    if len(data.shape) == data._dimension == 2 and min(data.shape) > 1 and not data._fills_plane_grid:
        keywords.setdefault("at", data)
    return keywords
