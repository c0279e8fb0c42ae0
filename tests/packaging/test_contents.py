"""The installers carry all that the product needs."""

import ast
import subprocess
import sys
import tomllib
from importlib.metadata import distribution, packages_distributions

import pytest
import smoke
from contents import UNUSED_MODULES
from macos import oldest_macos
from notices import package_notice, third_party_licences
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from lifespanlab.engine.catalog import ANALYSES
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
FOLDERS = {package: ROOT / folder for package, folder in PROJECT["tool"]["setuptools"]["package-dir"].items()}
DEPENDENCIES = [Requirement(line) for line in PROJECT["project"]["dependencies"]]


def named_modules(code):
    """Whatever is imported, however late, and attributes such as scipy.linalg, which SciPy imports on first use."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "scipy":
            yield f"scipy.{node.attr}"


def is_left_out(module):
    return any(f"{module}.".startswith(f"{unused}.") for unused in UNUSED_MODULES)


@pytest.fixture(scope="module")
def product_imports():
    files = [file for folder in FOLDERS.values() for file in folder.rglob("*.py")]
    return {(module, str(file.relative_to(ROOT))) for file in files for module in named_modules(file.read_bytes())}


@pytest.mark.parametrize(
    "code",
    ["import scipy.linalg", "def f():\n from scipy import stats", "from scipy.fft import rfft", "scipy.sparse.eye(2)"],
)
def test_each_way_of_reaching_a_module_is_seen(code):
    assert any(map(is_left_out, named_modules(code)))


@pytest.mark.slow
def test_the_product_names_no_module_that_the_installers_leave_out(product_imports):
    assert not {(module, file) for module, file in product_imports if is_left_out(module)}


@pytest.mark.slow
def test_its_libraries_load_without_them_too(product_imports):
    libraries = sorted({module for module, _ in product_imports if module.split(".")[0] not in sys.stdlib_module_names})
    script = f"""
import pkgutil, sys
sys.modules.update(dict.fromkeys({UNUSED_MODULES}))
for name in {[name for name in libraries if not name.startswith("lifespanlab")]}:
    pkgutil.resolve_name(name)
"""
    done = subprocess.run([sys.executable, "-I", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_every_library_that_it_imports_is_declared(product_imports):
    declared = {canonicalize_name(each.name) for each in DEPENDENCIES} | {"shiboken6"}  # the other half of PySide6
    owners = packages_distributions()
    libraries = {module.split(".")[0] for module, _ in product_imports} - {"lifespanlab", *sys.stdlib_module_names}
    assert not {name for name in libraries if declared.isdisjoint(map(canonicalize_name, owners.get(name, ())))}


@pytest.mark.parametrize("name", ["constraints.txt", "packaging/constraints-windows.txt"])
def test_the_pinned_versions_are_within_the_declared_bounds(name):
    lines = [line.split("==") for line in (ROOT / name).read_text("utf-8").splitlines() if not line.startswith("#")]
    pinned = {canonicalize_name(package): version for package, version in lines}
    for dependency in DEPENDENCIES:
        version = pinned.get(canonicalize_name(dependency.name))
        assert version in dependency.specifier if version else "windows" in name, dependency


def test_every_file_of_the_package_is_code_or_declared_data():
    declared = PROJECT["tool"]["setuptools"]["package-data"]
    for package, folder in FOLDERS.items():
        patterns = ["*.py", "*.pyc", *declared["*"], *declared.get(package, ())]
        files = [file for file in folder.rglob("[!.]*") if file.is_file()]
        assert not [file for file in files if not any(map(file.match, patterns))]


def test_the_smoke_test_knows_every_tab():
    assert list(smoke.ANALYSES) == list(ANALYSES)


def test_the_notices_cover_the_data_qt_and_just_the_frozen_packages():
    notices = third_party_licences([("numpy.linalg", "", "PYMODULE")], [("PySide6/libicuuc.so.73", "", "BINARY")])
    for words in ("licenses/by/4.0/legalcode", "licenses/by/3.0/igo/legalcode", "HarfBuzz", "PCRE2", "ICU, which"):
        assert words in notices
    assert "NumPy Developers" in notices and "\npandas " not in notices


def test_every_dependency_has_a_notice():
    assert all(package_notice(distribution(dependency.name)).strip() for dependency in DEPENDENCIES)


def test_the_oldest_macos_is_the_one_that_all_wheels_run_on():
    either_processor = "Tag: cp311-cp311-macosx_10_9_x86_64\nTag: cp311-cp311-macosx_15_0_arm64"
    wheels = ["Tag: py3-none-any", "Tag: cp310-abi3-macosx_14_0_universal2", either_processor]
    assert oldest_macos(wheels) == "14.4"  # Qt needs more than its tag says
    assert oldest_macos([*wheels, "Tag: cp311-cp311-macosx_15_0_arm64"]) == "15.0"
