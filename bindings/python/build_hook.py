"""Put the shared library into the wheel: the one that LIBTFM_LIBRARY names, or else one compiled out of tree."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SONAME = "libtfm-1.so.0"


def compile_library(source: str, folder: Path) -> None:
    """Build the library alone; the command's optional libraries are not looked for."""
    without = [f"--without-{name}" for name in ("cairo", "png", "tiff", "matio")]
    environment = {"CFLAGS": "-O3", **os.environ, "MAKEFLAGS": ""}
    configure = ["sh", "configure", f"--builddir={folder}", *without]
    make = ["make", "-s", f"-j{os.cpu_count() or 1}", f"BUILD={folder}", str(folder / SONAME)]
    for command in (configure, make):
        subprocess.run(command, cwd=source, env=environment, check=True)


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    """The wheel suits any Python 3 on this platform, because it reaches C through ctypes."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Provide the library. An editable install keeps it beside the sources."""
        self._folder = tempfile.TemporaryDirectory(prefix="libtfm-")
        library = Path(self._folder.name, SONAME)
        if ready := os.environ.get("LIBTFM_LIBRARY"):
            shutil.copy(ready, library)
        else:
            compile_library(self.root, library.parent)
        if version == "editable":
            shutil.copy(library, Path(self.root, "bindings/python/libtfm"))
        else:
            build_data["force_include"][str(library)] = f"libtfm/{SONAME}"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        """Remove the objects."""
        self._folder.cleanup()
