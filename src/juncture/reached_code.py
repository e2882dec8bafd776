"""A digest of the code that some functions, classes or modules can reach. It reads their source, and runs nothing.

Code is taken one top-level statement at a time, as a syntax tree without docstrings. So neither comments, nor layout,
nor the version of Python, nor an edit to an unused function of the same file changes the digest. A statement reaches:

- each name that it mentions, through any imports;
- what a text such as "juncture.module:name" stands for, unless that is in a table of `registry.Kinds`;
- the data files beside its module whose names it spells, if the module uses `__file__`.

Packages that were installed beside Juncture, such as numpy, are not followed.
"""

import ast
import importlib.util
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from juncture.stamps import digest, file_digest

# A dotted name in parts: a module's, and then perhaps that of something in it.
Name = tuple[str, ...]

_LIBRARY = Path(__file__).parent
_PLACE = re.compile(r"juncture(\.\w+)+(:\w+)?")
_FILE_NAME = re.compile(r"\w[\w./-]{0,200}")
_INSTALLED = {"site-packages", "dist-packages"}
_NOT_CODE = ("ctx", "kind", "type_comment")  # fields of a syntax tree


@cache
def reached_digest(places: tuple[str, ...], without: tuple[str, ...] = ()) -> str:
    """The digest for places that are written "module" or "module:name", leaving out the packages `without`."""
    walk = _Walk(places, without)
    parts = [f"{module.name} {module.digest(statements)}" for module, statements in walk.reached.items()]
    return digest("\n".join(sorted([*parts, *walk.imports])))


class _Statement:
    def __init__(self, node: ast.stmt, package: Name) -> None:
        self._node, self._package = node, package
        self.mentions: set[Name] = set()  # names of its own module
        self.imports: set[Name] = set()
        self.texts: set[str] = set()

    @cached_property
    def digest(self) -> str:
        """Working this out also fills in the three sets."""
        return digest(self._spell(self._node))

    def _spell(self, node: Any) -> str:
        """As `ast.dump`, but without empty fields, of which each version of Python has more."""
        if isinstance(node, list):
            return f"[{','.join(self._spell(each) for each in node if not _says_nothing(each))}]"
        if not isinstance(node, ast.AST):
            return ascii(node)
        if isinstance(node, ast.Constant):
            if isinstance(node.value, str):
                self.texts.add(node.value)
            return ascii(node.value)
        if name := _dotted(node):
            self.mentions.add(name)
            return ".".join(name)
        if isinstance(node, ast.JoinedStr):  # some versions put empty texts between its parts
            return "f" + self._spell([part for part in node.values if getattr(part, "value", None) != ""])
        if isinstance(node, ast.Import | ast.ImportFrom):
            self.imports.update(_imported(node, alias, self._package) for alias in node.names)
        fields = []
        for field, value in ast.iter_fields(node):
            is_empty = value is None or value == [] or (type(value) is int and value == 0)
            if field not in _NOT_CODE and not is_empty:
                fields.append(f"{field}={self._spell(value)}")
        return f"{type(node).__name__}({','.join(fields)})"


class _Module:
    def __init__(self, name: Name, path: Path) -> None:
        self.name, self.path = ".".join(name), path
        self._package = name if path.stem == "__init__" else name[:-1]
        self.imported: dict[str, list[Name]] = defaultdict(list)
        # By the name that they define. Under "" are those that may act on anything, such as a call or a loop.
        self.statements: dict[str, list[_Statement]] = defaultdict(list)
        for node in ast.parse(path.read_bytes(), path).body:
            self._add(node)

    def _add(self, node: ast.stmt) -> None:
        condition = ast.unparse(node.test) if isinstance(node, ast.If) else ""
        if _says_nothing(node) or condition == "__name__ == '__main__'":
            return
        if isinstance(node, ast.If) and condition == "TYPE_CHECKING":
            for inner in (*node.body, *node.orelse):
                self._add(inner)
        elif isinstance(node, ast.Import | ast.ImportFrom) and node.names[0].name != "*":
            for alias in node.names:
                target = _imported(node, alias, self._package)
                if isinstance(node, ast.Import) and not alias.asname:
                    target = target[:1]  # `import a.b` gives the name a
                self.imported[alias.asname or target[-1]].append(target)
        elif not (isinstance(node, ast.AnnAssign) and _dotted(node.annotation) == ("Kinds",)):
            statement = _Statement(node, self._package)
            for name in self._defined(node):
                self.statements[name].append(statement)

    def _defined(self, node: ast.stmt) -> list[str]:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            # A decorator of this module may put it in a table, through which it is used without its name.
            parts = [each for decorator in node.decorator_list for each in ast.walk(decorator)]
            if any(isinstance(each, ast.Name) and each.id in self.statements for each in parts):
                return [node.name, ""]
            return [node.name]
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            parts = [each for target in targets for each in ast.walk(target)]
            if not any(isinstance(each, ast.Attribute | ast.Subscript) for each in parts):
                return [each.id for each in parts if isinstance(each, ast.Name)]
        return [""]

    def digest(self, reached: set[_Statement]) -> str:
        parts = [each.digest for name in sorted(self.statements) for each in self.statements[name] if each in reached]
        if any(("__file__",) in statement.mentions for statement in reached):
            texts = {text for statement in reached for text in statement.texts}
            names = texts | {self.path.stem + suffix for suffix in texts if suffix.startswith(".")}
            files = _files_named(self.path.parent, sorted(filter(_FILE_NAME.fullmatch, names)))
            parts += [str(file_digest(path)) for path in files]
        return digest(" ".join(parts))


class _Walk:
    def __init__(self, places: tuple[str, ...], without: tuple[str, ...]) -> None:
        self.reached: dict[_Module, set[_Statement]] = {}
        self.imports: set[str] = set()
        self._seen: set[tuple[_Module, Name]] = set()
        self._waiting: list[tuple[_Module, Name]] = []
        self._own_packages = {_parts(place)[0] for place in places}
        self._without = [_parts(package) for package in without]
        for place in places:
            module_name, _, attribute = place.partition(":")
            if attribute and not _find(_parts(module_name)) and module_name not in sys.modules:
                raise ValueError(f"a stamp names the module '{module_name}', which is not there")
            self._follow(_parts(place))
        for module, name in self._waiting:
            if name[0] not in module.statements and name[0] not in module.imported:
                raise ValueError(f"a stamp names '{name[0]}' of {module.path}, which is not there")
        while self._waiting:
            if (next_name := self._waiting.pop()) not in self._seen:
                self._seen.add(next_name)
                self._visit(*next_name)

    def _follow(self, name: Name) -> None:
        """Go to a name that starts with a module's."""
        top = _find(name[:1])
        if top is None or (_INSTALLED & set(top.parts) and name[0] not in ("juncture", *self._own_packages)):
            return
        if any(name[: len(package)] == package for package in self._without):
            return
        length = 1
        while length < len(name) and _find(name[: length + 1]):
            length += 1
        module = _read(name[:length])
        if module and length < len(name) and name[length] != "*":
            self._waiting.append((module, name[length:]))
        elif module:
            self._waiting += [(module, (each,)) for each in (*module.statements, *module.imported)]

    def _visit(self, module: _Module, name: Name) -> None:
        for target in module.imported.get(name[0], ()):
            self.imports.add(f"{module.name} {name[0]} {'.'.join(target)}")
            self._follow((*target, *name[1:]))
        reached = self.reached.setdefault(module, set())
        for statement in (*module.statements.get(name[0], ()), *module.statements.get("", ())):
            if statement not in reached and statement.digest:
                reached.add(statement)
                self._waiting += [(module, each) for each in statement.mentions]
                for each in (*statement.imports, *map(_parts, filter(_PLACE.fullmatch, statement.texts))):
                    self._follow(each)


@cache
def _read(name: Name) -> _Module | None:
    path = _find(name)
    return _Module(name, path) if path and path.is_file() else None


def _find(name: Name) -> Path | None:
    """A module's source file, or the folder of a package that has none."""
    if name[0] == "juncture":
        return _source(_LIBRARY.joinpath(*name[1:]))
    if name[0] in sys.stdlib_module_names:
        return None
    if len(name) > 1:
        parent = _find(name[:-1])
        if parent is None or (parent.suffix == ".py" and parent.stem != "__init__"):
            return None
        return _source((parent.parent if parent.suffix == ".py" else parent) / name[-1])
    if name[0] == "__main__":
        script = getattr(sys.modules["__main__"], "__file__", None)
        return Path(script) if script else None
    try:
        spec = importlib.util.find_spec(name[0])
    except ValueError:  # a module that was made in memory
        return None
    if spec is None:
        return None
    if spec.origin is None:
        return next(map(Path, spec.submodule_search_locations or ()), None)
    return Path(spec.origin) if spec.origin.endswith(".py") else None


@cache
def _source(stem: Path) -> Path | None:
    if stem.name not in _names_in(stem.parent) and f"{stem.name}.py" not in _names_in(stem.parent):
        return None  # where the file system ignores case, the class Plp would be taken for the module plp
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py"), stem) if path.exists()), None)


@cache
def _names_in(folder: Path) -> set[str]:
    return set(os.listdir(folder)) if folder.is_dir() else set()  # noqa: PTH208


def _files_named(folder: Path, names: list[str]) -> Iterator[Path]:
    for path in (folder / name for name in names):
        if path.is_file():
            yield path
        elif path.is_dir() and folder.resolve() in path.resolve().parents:
            yield from _files_named(path, names)


def _parts(place: str) -> Name:
    return tuple(re.split("[.:]", place))


def _imported(node: ast.Import | ast.ImportFrom, alias: ast.alias, package: Name) -> Name:
    if isinstance(node, ast.Import):
        return _parts(alias.name)
    start = package[: len(package) + 1 - node.level] if node.level else ()
    return (*start, *(_parts(node.module) if node.module else ()), alias.name)


def _dotted(node: ast.AST) -> Name:
    """The parts of an expression such as a.b.c, or none for any other."""
    if isinstance(node, ast.Name):
        return (node.id,)
    if isinstance(node, ast.Attribute) and (start := _dotted(node.value)):
        return (*start, node.attr)
    return ()


def _says_nothing(node: object) -> bool:
    """Whether it is a docstring, or `pass`."""
    return isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
