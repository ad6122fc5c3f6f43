"""Compiles the kernels. They are optional: without a C compiler the same source runs interpreted."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = sorted(path for path in Path("cfgprob/solver/kernels").glob("*.py") if path.stem != "__init__")
DIRECTIVES = {
    "boundscheck": False,
    "cdivision": True,
    "infer_types": True,
    "initializedcheck": False,
    "wraparound": False,
}


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        if self.compiler.compiler_type != "msvc":
            for extension in self.extensions:
                # A fused multiply-add rounds once where Python rounds twice, and both must give the same numbers.
                extension.extra_compile_args = ["-O2", "-g0", "-ffp-contract=off"]
        super().build_extensions()


extensions = cythonize(
    [Extension(".".join(path.with_suffix("").parts), [path.as_posix()]) for path in KERNELS],
    build_dir="build",
    compiler_directives=DIRECTIVES,
)
for extension in extensions:
    extension.optional = True  # cythonize does not carry the flag over

setup(ext_modules=extensions, cmdclass={"build_ext": BuildKernels})
