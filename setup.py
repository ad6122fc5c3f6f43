"""Compiles the kernels. They are optional: without a C compiler the same source runs interpreted."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = sorted(path for path in Path("cfgprob/solver/kernels").glob("*.py") if path.stem != "__init__")

extensions = cythonize(
    [Extension(".".join(path.with_suffix("").parts), [path.as_posix()]) for path in KERNELS],
    build_dir="build",
)
for extension in extensions:
    extension.optional = True  # cythonize does not carry the flag over

setup(ext_modules=extensions)
