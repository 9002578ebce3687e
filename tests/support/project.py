"""Where things are, how to run other programs, and what the public headers declare."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD", ROOT / "build")).resolve()
TFM = BUILD / "tfm"
LIBRARY = BUILD / "libtfm-1.so.0"
OCTAVE = ["octave-cli", "--norc", "--quiet", "--no-history", "--path", BUILD / "matlab"]


def run(*command, cwd=None, timeout=600, status=0, **variables):
    """Run a command that must end with `status`, with more variables (None removes one).

    Returns its output, which after a failure includes its messages.
    """
    environment = {name: str(value) for name, value in {**os.environ, **variables}.items() if value is not None}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True, timeout=timeout
    )
    assert done.returncode == status, f"{command} ended with {done.returncode}:\n{done.stdout}\n{done.stderr}"
    return done.stdout + done.stderr if status else done.stdout


def make(*arguments):
    """Run make on the existing build, which keeps the path by which it was made."""
    build = BUILD.relative_to(ROOT) if BUILD.is_relative_to(ROOT) else BUILD
    return run("make", "-s", f"BUILD={build}", *arguments, cwd=ROOT, MAKEFLAGS="")


def declarations():
    """The public headers without their comments."""
    return re.sub(r"(?s)/\*.*?\*/", "", "".join(path.read_text() for path in sorted(ROOT.glob("include/tfm/*.h"))))


def public_functions():
    return set(re.findall(r"\b(tfm_\w+)\(", declarations()))


def _c_type(declaration):
    """Turn "const double *values" into "double*", and any handle into "void*"."""
    name = re.match(r"\s*(?:const )?(\w+)", declaration)[1]
    stars = "*" * declaration.count("*")
    return {"tfm_status": "int32_t"}.get(name, "void" if stars and name.startswith("tfm_") else name) + stars


def prototypes():
    """Map each public function and callback type to its result's type and its parameters' types."""
    found = re.findall(r"(?m)^(?:typedef )?((?:const )?\w+ \*?)\(?\*?(tfm_\w+)\)?\(([^()]*)\);", declarations())
    return {
        name: [_c_type(result), *(_c_type(each) for each in parameters.split(",") if each != "void")]
        for result, name, parameters in found
    }


def constants():
    """Map each public enumerator to its value."""
    return {name: int(value) for name, value in re.findall(r"\b(TFM_\w+) = (\d+)", declarations())}
