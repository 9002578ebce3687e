"""Every suite's `import libtfm` uses the library that make has built."""

import os

from project import BUILD

os.environ.setdefault("LIBTFM_LIBRARY", str(BUILD / "libtfm-1.so.0"))
os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
