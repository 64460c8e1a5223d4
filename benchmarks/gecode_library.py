"""Gecode's MiniZinc library, in a form that today's MiniZinc uses in full.

Gecode 6.2 redefines `circuit.mzn` and its like, where MiniZinc now expects `fzn_circuit.mzn`. As it
is installed, `globals.mzn` does not compile with it, and `all_different` would be decomposed.
"""

import json
import re
import subprocess
from pathlib import Path

_NEW_NAMES = {"count": "count_eq"}


def gecode_configuration(folder: Path) -> Path:
    """Writes a solver configuration, with a renamed copy of the library if it needs one."""
    directories = json.loads(subprocess.check_output(["minizinc", "--config-dirs"]))
    standard, library = (Path(directories["mznStdlibDir"], name) for name in ("std", "gecode"))
    if not (library / "fzn_circuit.mzn").exists():
        library = _renamed(library, standard, folder / "gecode")
    settings = {"id": "org.gecode.renamed", "name": "Gecode", "version": "6"}
    settings |= {"executable": "fzn-gecode", "mznlib": str(library)}
    (folder / "gecode.msc").write_text(json.dumps(settings))
    return folder / "gecode.msc"


def _renamed(library: Path, standard: Path, copy: Path) -> Path:
    copy.mkdir(exist_ok=True)
    files = {path.stem: re.sub(r"%.*", "", path.read_text()) for path in library.glob("*.mzn")}
    stems = [s for s in files if (standard / f"fzn_{_NEW_NAMES.get(s, s)}.mzn").exists()]
    names = [re.sub(r"arg_(min|max)", r"\1imum_arg", stem) for stem in stems]
    use = re.compile(rf'(?<![\w."])({"|".join(names)})(_reif|_imp)?(?=\()')
    include = re.compile(rf'"({"|".join(stems)})\.mzn"')

    def forwarding(declaration: re.Match[str]) -> str:
        """Gecode also knows each of its constraints with the prefix `gecode_`."""
        name, parameters = declaration.groups()
        if not (found := use.match(name + "(")):
            return declaration[0]
        arguments = ", ".join(re.findall(r": *(\w+)", parameters))
        return (
            f"predicate gecode_{name}({parameters});\n"
            f"predicate {found[0]}({parameters}) = gecode_{name}({arguments});"
        )

    for stem in stems:
        text = re.sub(r"predicate (\w+)\(([^()]*)\);", forwarding, files[stem])
        text = use.sub(lambda m: f"fzn_{_NEW_NAMES.get(m[1], m[1])}{m[2] or ''}", text)
        text = include.sub(lambda m: f'"fzn_{_NEW_NAMES.get(m[1], m[1])}.mzn"', text)
        text = text.replace("of int: t", "of bool: t") if stem == "table_bool" else text
        new = f"fzn_{_NEW_NAMES.get(stem, stem)}"
        (copy / f"{new}.mzn").write_text(text)
        if f"predicate {new}_reif(" in text:
            (copy / f"{new}_reif.mzn").write_text(f'include "{new}.mzn";')
    for stem in ("gecode", "redefinitions", "redefinitions-2.0"):
        (copy / f"{stem}.mzn").write_text(files[stem])
    return copy
