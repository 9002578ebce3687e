"""Run the examples: examples/*, the man page's, and the fenced blocks of README.md and docs/*.md.

The blocks of a page run in order in a scratch folder that holds displacement.csv and examples/, with libtfm
installed. Its python blocks form one script, which runs in the place of the last, and so do its matlab blocks. A c
block is built and run, or only compiled if it has no main(). Blocks in other languages are left alone, and so is one
that follows the line <!-- not run: reason -->.
"""

import os
import re
import shutil
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from project import BUILD, ROOT, TFM, run

BLOCK = re.compile(r"^( *<!-- not run: [^\n]+ -->\n+)? *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
COMPILE = "cc -std=c99 -Wall -Wextra -Werror example.c $(pkg-config --cflags --libs libtfm) -lm"
WAYS = {
    "sh": (".sh", "sh -e example.sh"),
    "python": (".py", "python example.py"),
    "matlab": (".m", "octave-cli --norc --no-history example.m"),
    "c": (".c", f"if grep -q 'main(' example.c; then {COMPILE} && ./a.out; else {COMPILE} -c; fi"),
}
LANGUAGES = {suffix: language for language, (suffix, _) in WAYS.items()}


def steps_of(markdown):
    """The (language, code) pairs to run, in order."""
    blocks = [(language, dedent(code)) for exempt, language, code in BLOCK.findall(markdown) if not exempt]
    steps = []
    for index, (language, code) in enumerate(blocks):
        if language in ("sh", "c"):
            steps.append((language, code))
        elif language in WAYS and all(later != language for later, _ in blocks[index + 1 :]):
            steps.append((language, "\n".join(text for kind, text in blocks if kind == language)))
    return steps


PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [path for path in sorted(ROOT.glob("examples/*")) if path.suffix in LANGUAGES]


@pytest.fixture(scope="module")
def displacement(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "displacement.csv"
    run(
        TFM,
        "simulate",
        "cell",
        "--young",
        "10kPa",
        "--poisson",
        "0.5",
        "--thickness",
        "60",
        "--noise-level",
        "5%",
        "-o",
        path,
    )
    return path


@pytest.fixture
def execute(prefix, displacement, tmp_path):
    """A function that runs code as a reader with libtfm installed would."""
    shutil.copy(displacement, tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = {
        "PATH": os.pathsep.join([str(prefix / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig"),
        "LD_LIBRARY_PATH": str(prefix / "lib"),
        "PYTHONPATH": str(ROOT / "bindings/python"),
        "OCTAVE_PATH": str(BUILD / "matlab"),
    }

    def execute(language, code):
        suffix, command = WAYS[language]
        (tmp_path / f"example{suffix}").write_text(code)
        run("sh", "-c", command, cwd=tmp_path, **environment)

    return execute


@pytest.mark.parametrize("page", [page for page in PAGES if steps_of(page.read_text())], ids=lambda page: page.name)
def test_page(page, execute):
    for language, code in steps_of(page.read_text()):
        execute(language, code)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_example(example, execute):
    execute(LANGUAGES[example.suffix], example.read_text())


def test_man_page(execute, tmp_path):
    displays = re.findall(r"\n\.Bd -literal[^\n]*\n(.*?)\n\.Ed", (ROOT / "man/tfm.1.in").read_text(), re.DOTALL)
    execute("sh", "\n".join(displays).replace("\\e", "\\"))
    assert (tmp_path / "traction.png").read_bytes().startswith(b"\x89PNG")


def test_a_broken_block_fails_unless_exempt(execute):
    page = "<!-- not run: slow -->\n```sh\nsleep 99\n```\n\n```text\nwords\n```\n\n```sh\ntfm frobnicate\ntrue\n```\n"
    (step,) = steps_of(page)
    with pytest.raises(AssertionError, match="frobnicate"):
        execute(*step)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
