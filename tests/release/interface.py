"""The interface that every 1.x release keeps. Run as a script, this records it: make abi-baseline."""

import ctypes
import itertools
import json
import subprocess
import tempfile
from pathlib import Path

from project import LIBRARY, ROOT, TFM, constants, run

BINARY_BASELINE = Path(__file__).with_name("baseline") / "libtfm.abi"
NAMES_BASELINE = Path(__file__).with_name("baseline") / "names.txt"


def describe(library, output):
    """Write a library's functions and types, leaving out the insides of handles and all that varies by machine."""
    # abidw knows a header by its base name, which private ones share; base.h alone is unique and declares the handles.
    public = ["--header-file", ROOT / "include/tfm/base.h", "--drop-private-types", "--exported-interfaces-only"]
    portable = ["--no-architecture", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--no-elf-needed"]
    run("abidw", *public, *portable, "--type-id-style", "hash", "--out-file", output, library)
    assert "<function-decl" in output.read_text(), f"{library} has no debugging information; build it with -g"


def binary_breaks(library):
    """What abidiff finds removed or changed, or "" if the library has at most gained functions."""
    with tempfile.TemporaryDirectory() as folder:
        current = Path(folder) / "current.abi"
        describe(library, current)
        done = subprocess.run(["abidiff", "--no-added-syms", BINARY_BASELINE, current], capture_output=True, text=True)
    return f"status {done.returncode}\n{done.stdout}{done.stderr}" if done.returncode else ""


def table_rows(function, *attributes):
    function.restype = ctypes.c_char_p
    for index in itertools.takewhile(lambda index: function(index, b"name"), itertools.count()):
        yield [function(index, attribute.encode()).decode() for attribute in attributes]


def library_names(path):
    library = ctypes.CDLL(str(path))
    library.tfm_status_name.restype = ctypes.c_char_p
    for name, value in constants().items():
        yield f"constant {name} {value}"
        if name.startswith(("TFM_OK", "TFM_ERROR")):
            yield f"status {value} {library.tfm_status_name(value).decode()}"
    options = table_rows(library.tfm_option_info, "name", "type", "unit", "default", "range")
    for name, kind, unit, default, choices in options:
        yield f"option {name} {kind} unit={unit} default={default}"
        if kind == "choice":
            yield from (f"choice {name} {choice}" for choice in choices.split("|"))
    for name, kind, unit in table_rows(library.tfm_figure_info, "name", "type", "unit"):
        yield f"figure {name} {kind} unit={unit}"


def command_names():
    for row in run(TFM, "--list-options").splitlines():
        yield f"flag --{row.split()[0]}"
    gel = ["--young", "1e4", "--thickness", "50"]
    jobs = [
        ("simulate", "spots", *gel, "--noise-level", "0.1", "-o", "simulate.csv"),
        ("inspect", "simulate.csv", "-o", "inspect.csv"),
        ("reconstruct", "simulate.csv", *gel, "-o", "reconstruct.csv"),
        ("forward", "reconstruct.csv", *gel, "-o", "forward.csv"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for command, *arguments in jobs:
            run(TFM, command, *arguments, "--report", "report.json", cwd=folder)
            yield from (f"report {command} {key}" for key in json.loads(Path(folder, "report.json").read_text()))
            yield f"columns {command} {Path(folder, arguments[-1]).read_text().splitlines()[0]}"


def names():
    """One line for each name that programs and scripts rely on, with what it means."""
    return {*library_names(LIBRARY), *command_names()}


def name_breaks(current):
    return sorted(set(NAMES_BASELINE.read_text().splitlines()) - current)


if __name__ == "__main__":
    describe(LIBRARY, BINARY_BASELINE)
    NAMES_BASELINE.write_text("".join(f"{line}\n" for line in sorted(names())))
