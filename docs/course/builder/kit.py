"""The kit: a notebook and a starter file for each lesson, with the library and the checks."""

from __future__ import annotations

import ast
import shutil
import textwrap
import tomllib
from pathlib import Path
from typing import Any

import nbformat
from nbformat import v4

from .sources import COURSE, ROOT, Cell, Page, lessons, read_page, relinked, students_files

_README = """\
# A course on search

With Python 3.11 or later, run this in this folder: `pip install -r requirements.txt`

Each lesson is a notebook, such as `lesson1.ipynb`, for Jupyter or any editor that opens notebooks.
A cell after each exercise checks your answer.

To answer in a plain file, read the notebook and write in `lesson1.py`. Then check it:

    python check.py 1 lesson1.py

Hand in either file. Keep both in this folder, because the library, `mcp`, is here too.
"""


def write_kit(folder: Path) -> None:
    extra = [("check.py", COURSE / "check.py"), ("LICENSE", ROOT / "LICENSE")]
    for name, path in [*students_files(), *extra]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["laws"]]
    (folder / "requirements.txt").write_text("\n".join([*needed, ""]), "utf-8")
    (folder / "README.md").write_text(_README, "utf-8")
    names = {page.path: f"lesson{page.lesson}.ipynb" for page in lessons()}
    names[COURSE / "haskell.md"] = "haskell.ipynb"
    for path, name in names.items():
        page = read_page(path)
        nbformat.write(_notebook(page, names), folder / name)
        if page.lesson:
            (folder / f"lesson{page.lesson}.py").write_text(_starter(page), "utf-8")


def _notebook(page: Page, names: dict[Path, str]) -> Any:
    cells = []
    for part in page.parts:
        if isinstance(part, str):
            cells.append(v4.new_markdown_cell(relinked(part, page.path, names.get)))
            continue
        cells.append(v4.new_code_cell(_displaying(part.code)))
        if part.exercise:
            call = f'from check import check\ncheck({page.lesson}, "{part.exercise}", globals())'
            cells.append(v4.new_code_cell(call, metadata={"tags": ["check"]}))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not random, so that each build gives the same file
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def _displaying(code: str) -> str:
    """Turn each statement `t.save(name, *others)` into `display(t, *others)`."""
    shown = code
    for statement in ast.parse(code).body:
        match statement:
            case ast.Expr(ast.Call(ast.Attribute(seen, "save"), [_, *others])):
                old, *traces = (
                    ast.get_source_segment(code, node) or "" for node in (statement, seen, *others)
                )
                shown = shown.replace(old, f"display({', '.join(traces)})")
    return shown


def _starter(page: Page) -> str:
    command = f"python check.py {page.lesson} lesson{page.lesson}.py"
    pieces = [f"# Lesson {page.title}\n# To check your answers: {command}"]
    for before, part in zip(["", *page.parts], page.parts, strict=False):
        if isinstance(part, Cell) and part.exercise:
            task = relinked(str(before), page.path, lambda _: None).partition("\n\n")[2]
            comment = textwrap.fill(task, 88, initial_indent="# ", subsequent_indent="# ")
            pieces.append(f"# %% Exercise: {part.exercise}\n{comment}\n{part.code}")
        elif isinstance(part, Cell):
            pieces.append(f"# %%\n{part.code}")
    return "\n\n\n".join(pieces) + "\n"
