import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import lithofluid._version

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
DECLARED = [
    Requirement(line) for lines in [PROJECT["dependencies"], *EXTRAS.values()] for line in lines
]
LOCK = [
    line
    for line in (ROOT / "requirements.lock").read_text().splitlines()
    if not line.startswith("#")
]


def test_the_lock_holds_only_exact_pins():
    assert [line for line in LOCK if not re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line)] == []


def test_the_lock_satisfies_every_declared_dependency():
    pins = [Requirement(line) for line in LOCK]
    for wanted in DECLARED:
        name = canonicalize_name(wanted.name)
        versions = [next(iter(pin.specifier)).version for pin in pins if pin.name == name]
        assert versions, f"{wanted} is not locked: run make lock"
        assert all(version in wanted.specifier for version in versions), wanted


def test_the_conda_environment_lists_the_declared_dependencies():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    *from_pip, project = pip["pip"]
    python, *listed = conda + from_pip
    assert python.startswith(f"python{PROJECT['requires-python']}")
    assert set(listed) - {"make", "pip"} == {*PROJECT["dependencies"], *EXTRAS["notebooks"]}
    assert project == f"-e .[{','.join(EXTRAS)}]"


def test_the_library_imports_only_declared_packages():
    modules = set()
    for path in (ROOT / "lib").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.split(".")[0])
    declared = {canonicalize_name(wanted.name) for wanted in DECLARED}
    declared |= {"ipython", "traitlets", "dask", "llvmlite"}  # what declared packages are built on
    providers = packages_distributions()
    assert not {
        module
        for module in modules - sys.stdlib_module_names - {"lithofluid"}
        if not declared & set(map(canonicalize_name, providers.get(module, [module])))
    }


def test_the_citation_gives_the_version_of_the_package():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == lithofluid._version.__version__
