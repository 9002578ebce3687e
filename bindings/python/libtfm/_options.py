"""Keywords as the library's options. Names, types and checks all come from its table."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._errors import ArgumentError, OptionError
from ._field import Field
from ._layout import real
from ._library import SILENT_PROGRESS, Handle, call, callback, decode, outputs, table
from ._mesh import Mesh
from ._signatures import MaterialCallback, ProgressCallback


class OptionInfo(NamedTuple):
    """One row of the library's table of options."""

    name: str
    group: str
    type: str
    unit: str
    default: str
    range: str
    help: str


class FigureInfo(NamedTuple):
    """One row of the library's table of figures."""

    name: str
    type: str
    unit: str
    help: str


def keyword(name: str) -> str:
    """Spell an option as a Python keyword: pixel_size, lambda_."""
    name = name.replace("-", "_").rstrip("_").lower()
    return "lambda_" if name == "lambda" else name


OPTIONS = {keyword(row[0]): OptionInfo(*row) for row in table("option_info", OptionInfo._fields)}
FIGURES = {row[0]: FigureInfo(*row) for row in table("figure_info", FigureInfo._fields)}


def normalize(options: Mapping[str, Any]) -> dict[str, Any]:
    """Spell every name as a keyword, and drop the options that are None."""
    return {name if name in OPTIONS else keyword(name): value for name, value in options.items() if value is not None}


def _as_text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if type(value) in (int, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, list | tuple):
        return ",".join(_as_text(name, item) for item in value)
    try:
        return ",".join(map(repr, real(value, name).ravel().tolist())).removesuffix(".0")
    except ArgumentError:
        raise OptionError(f"option '{name}' cannot take a {type(value).__name__}") from None


def _progress_callback(progress: Callable[[str, int, float], object]) -> Any:
    return callback(ProgressCallback, lambda stage, iteration, residual: progress(decode(stage), iteration, residual))


def _material_callback(law: Callable[..., Any]) -> Any:
    def evaluate(dimension: int, mu: float, lame: float, deformation: Any, *pointers: Any) -> None:
        matrix = (dimension, dimension)
        answers = law(np.ctypeslib.as_array(deformation, matrix).copy(), mu, lame)
        parts = zip(("energy", "stress", "tangent"), ((), matrix, matrix * 2), answers, pointers, strict=True)
        for name, shape, answer, pointer in parts:
            if np.shape(answer) != shape:
                raise ArgumentError(f"the law's {name} has the shape {np.shape(answer)}; it must be {shape}")
            if pointer:
                np.ctypeslib.as_array(pointer, shape or (1,))[...] = answer

    return callback(MaterialCallback, evaluate)


class Options:
    """A set of the library's options, with the callbacks that must outlive whatever is made from it."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self.keywords = normalize(keywords)
        self.handle = Handle.create("options", "options_create")
        progress = self.keywords.get("progress")
        self._progress = SILENT_PROGRESS if progress is None else _progress_callback(progress)
        call("options_set_progress", self.handle, self._progress, None)
        for name, value in self.keywords.items():
            if name != "progress":
                self._set(name.rstrip("_"), value)

    def _set(self, name: str, value: Any) -> None:
        if isinstance(value, Field):
            call("options_set_field", self.handle, name, value._handle)
        elif name == "mesh" and isinstance(value, Mesh):
            call("options_set_mesh", self.handle, value._handle)
        elif name == "material" and callable(value):
            self._law = _material_callback(value)
            call("options_set_material", self.handle, self._law, None)
        else:
            if name not in OPTIONS:
                self.get(name)  # An unknown name is a better message than an unfit value.
            call("options_set", self.handle, name, _as_text(name, value))

    def get(self, name: str) -> str:
        """Return an option, or its default, as the library spells it."""
        return decode(outputs("options_get", self.handle, name)[0])
