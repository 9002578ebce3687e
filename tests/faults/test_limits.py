"""The command under `ulimit -v`: work that does not fit is refused before it starts, and never ends in a signal."""

import os
import re
import subprocess

import pytest

TFM = os.path.abspath(os.environ.get("TFM", "build/tfm"))
GEL = ["--young", "10kPa", "--thickness", "20"]
BRIEFLY = ["--method", "cgne", "--noise-sd", "0.01", "--max-iterations", "2"]


def limited(megabytes, *words, cwd):
    script = f'ulimit -v {megabytes * 1024} && exec "$@"'
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        ["sh", "-c", script, "sh", TFM, *words], cwd=cwd, env=environment, capture_output=True, text=True, timeout=60
    )


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "u.csv"
    rows = [f"{x},{y},{0.01 * (x % 5)},{0.01 * (y % 3)}\n" for y in range(32) for x in range(32)]
    path.write_text("x_um,y_um,ux_um,uy_um\n" + "".join(rows))
    return path


@pytest.mark.parametrize(
    "model",
    [
        "layer --mesh-size 0.005",
        "2d --mesh-size 0.03",
        "2d --mesh-size 1e-3",
        "2.5d --mesh-size 0.25",
        "2.5d --mesh-size 0.01",
    ],
)
def test_a_large_problem_is_refused_with_its_size_and_the_remedy(model, data, tmp_path):
    done = limited(1000, "reconstruct", data, *GEL, *BRIEFLY, "--model", *model.split(), "-o", "t.csv", cwd=tmp_path)
    assert done.returncode == 1, done.stderr
    sizes = re.search(r"needs about (\S+) GB, and (\S+) GB are available; .*mesh-size", done.stderr)
    assert sizes, done.stderr
    assert float(sizes[1]) > float(sizes[2]) < 1.05
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("settings", [["--model", "layer"], ["--model", "2.5d", "--mesh-size", "6", *BRIEFLY]])
def test_every_limit_ends_in_a_result_or_a_message(settings, data, tmp_path):
    loads = next(size for size in range(40, 1000, 10) if limited(size, "--version", cwd=tmp_path).returncode == 0)
    for megabytes in range(loads, loads + 1000, 10):
        done = limited(megabytes, "reconstruct", data, *GEL, *settings, "-o", "t.csv", cwd=tmp_path)
        if done.returncode == 0:
            break
        assert done.returncode == 1 and re.search("GB are available|out of memory", done.stderr), (megabytes, done)
    assert (tmp_path / "t.csv").exists()
