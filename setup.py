"""Builds the compiled cores. Everything else about the package is in pyproject.toml."""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import PlatformError

# Each Cython module in satnav/_core, with the C files that it wraps.
CORES = {
    "geometry": ["forward", "inverse"],
    "sampling": ["lattice", "sample"],
    "mesh": ["mesh_tile", "mesh_bounds", "mesh_find", "mesh_draw"],
    "terrain": ["terrain", "tops"],
    "kepler": ["kepler"],
    "secular": ["secular"],
    "forces": ["forces"],
    "rotation": ["rotation"],
    "unpack": ["unpack"],
    "raster": ["raster"],
}

# The two -fno flags let square roots and selections vectorise. Unlike -ffast-math they keep NaN.
FLAGS = ["-O3", "-g0", "-Wall", "-Wextra", "-fno-math-errno", "-fno-trapping-math"]

# For `make sanitize`. Every instruction set has the same source, so one is enough.
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
CHECKS = (
    ["-O0", "-g1", "-DSATNAV_BASELINE_ONLY", *SANITIZERS]
    if os.environ.get("SATNAV_SANITIZE")
    else []
)

extensions = [
    Extension(
        f"satnav._core.{name}",
        [f"satnav/_core/{name}.pyx", *(f"csrc/{source}.c" for source in sources)],
        include_dirs=["csrc"],
        depends=sorted(str(header) for header in Path("csrc").glob("*.h")),
        extra_compile_args=FLAGS + CHECKS,
        extra_link_args=CHECKS,
    )
    for name, sources in CORES.items()
]

# Cython's own support code, compiled once in place of once for each module.
SHARED = "satnav._core._cython"
extensions.append(Extension(SHARED, [], extra_compile_args=["-O1", "-g0"]))

# GCC for Windows keeps AVX registers on a stack that it does not align (its bug 54412), so the
# assembler must make those moves unaligned. Python 3.11's headers define MS_WIN64 only for MSVC.
MINGW_FLAGS = ["-Wa,-muse-unaligned-vector-move", "-DMS_WIN64="]


class BuildCores(build_ext):
    """The kernels use attributes and built-in functions that only GCC and Clang have."""

    def finalize_options(self):
        super().finalize_options()
        if sys.platform == "win32" and not self.compiler and shutil.which("gcc"):
            self.compiler = "mingw32"

    def build_extensions(self):
        if self.compiler.compiler_type == "msvc":
            raise PlatformError(
                "Microsoft's compiler (MSVC) cannot build satnav's C. Put MinGW-w64's gcc, with "
                "binutils 2.38 or later, on the PATH, or install satnav in WSL."
            )
        if self.compiler.compiler_type == "mingw32":
            for extension in self.extensions:
                extension.extra_compile_args = extension.extra_compile_args + MINGW_FLAGS
        super().build_extensions()


setup(
    cmdclass={"build_ext": BuildCores},
    ext_modules=cythonize(
        extensions,
        shared_utility_qualified_name=SHARED,
        build_dir="build/cython",
        compiler_directives={"language_level": 3, "boundscheck": False, "wraparound": False},
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
