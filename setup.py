"""Installs the top-level folders under the one import name `shopsched`, and compiles the kernels.

SHOPSCHED_CHECKED_BUILD=1 compiles them with every array access bounds-checked. With
CYTHON_CACHE_DIR, a second build of the same sources takes its C from there.
"""

import multiprocessing
import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_namespace_packages, setup

FOLDERS = ["solver_ext", "services", "worker", "migrations", "examples"]
KERNELS = Path("solver_ext")
RUNTIME = "shopsched.solver_ext.tools.runtime"
CHECKED = os.environ.get("SHOPSCHED_CHECKED_BUILD") == "1"
BUILD = Path("build/checked" if CHECKED else "build/fast")


def packages() -> list[str]:
    names = ["shopsched"]
    for folder in FOLDERS:
        inside = find_namespace_packages(folder, exclude=["*__pycache__"])
        names += [f"shopsched.{folder}", *(f"shopsched.{folder}.{name}" for name in inside)]
    return names


def include_path() -> str:
    """Cython finds `.pxd` files by import name, which our folders do not have on disk."""
    root = BUILD / "include"
    shutil.rmtree(root, ignore_errors=True)  # a `.pxd` that has been deleted would still count
    for declarations in KERNELS.rglob("*.pxd"):
        target = root / "shopsched" / declarations.parent
        target.mkdir(parents=True, exist_ok=True)
        shutil.copy2(declarations, target)
    return str(root)


def extensions() -> list[Extension]:
    modules = [
        Extension(
            ".".join(["shopsched", *source.with_suffix("").parts]),
            [str(source)],
            # No fused multiply-add: a seed must give the same schedule on every processor.
            extra_compile_args=["-O1" if CHECKED else "-O3", "-g0", "-ffp-contract=off"],
        )
        for source in sorted(KERNELS.rglob("*.pyx"))
    ]
    # Cython's support code, compiled once rather than into each module.
    modules.append(Extension(RUNTIME, ["runtime.c"], extra_compile_args=["-O1", "-g0"]))
    return cythonize(
        modules,
        # Processes that are not forked would each run this file again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        cache="CYTHON_CACHE_DIR" in os.environ,
        shared_utility_qualified_name=RUNTIME,
        build_dir=str(BUILD / "c"),
        include_path=[include_path()],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "show_performance_hints": not CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )


setup(
    packages=packages(),
    package_dir={"shopsched": "shopsched"} | {f"shopsched.{name}": name for name in FOLDERS},
    package_data={
        "": ["*.pyi", "py.typed", "*.html", "*.css", "*.js", "*.svg", "*.json", "*.mako"]
    },
    ext_modules=extensions(),
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
)
