"""The installed man pages against the headers and the tables."""

import ctypes
import functools
import re
import shutil

import pytest
from interface import table_rows

from project import LIBRARY, TFM, declarations, public_functions, run


@pytest.fixture
def manual(prefix):
    return prefix / "share/man"


@functools.cache
def plain(manual, page):
    """A page as text on one line."""
    text = run("mandoc", "-Tutf8", "-Owidth=1000", page, cwd=manual)
    return " ".join(re.sub(".\b", "", text).split())


def test_pages_pass_lint(manual, tmp_path):
    # mandoc resolves a cross-reference among the files of the current folder.
    pages = [shutil.copy(page, tmp_path) for page in manual.glob("man?/*") if page.read_text().startswith(".Dd")]
    for link in manual.glob("man3/*"):
        (tmp_path / link.name).touch()
    assert len(pages) > 10
    assert run("mandoc", "-Tlint", *pages, cwd=tmp_path) == ""


def test_man_finds_each_function_with_its_prototype_and_a_description(manual):
    prototypes = re.findall(r"\n(\w[\w *]*?(tfm_\w+)\([^;]*;)", declarations())
    assert {name for _, name in prototypes} == public_functions()
    pages = run("man", "-M", manual, "-w", "3", *(name for _, name in prototypes)).splitlines()
    for (prototype, name), page in zip(prototypes, pages, strict=True):
        text = plain(manual, page)
        assert "".join(prototype.split()) in "".join(text.split())
        assert re.search(rf" {name}\(\) [A-Z][a-z]*,? \S+ \S+", text), f"{name} has no comment in its header"


def test_every_flag_is_described(manual):
    text = plain(manual, "man1/tfm.1")
    rows = [row.split("\t") for row in run(TFM, "--list-options").splitlines()]
    assert "young" in [row[0] for row in rows]
    for name, *_, description in rows:
        assert f" --{name} " in text
        assert description in text


def test_the_overview_has_every_figure_and_page(manual):
    text = plain(manual, "man7/libtfm.7")
    for name, kind, description in table_rows(ctypes.CDLL(str(LIBRARY)).tfm_figure_info, "name", "type", "help"):
        assert f" {name} ({kind}) {description}" in text
    for page in manual.glob("man3/*"):
        assert page.read_text().startswith(".so") or f" {page.stem}(3) " in text
