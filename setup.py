"""Lays out the installed package, compiles the solver's kernels, and builds the agent.

The repository has three source folders at its top: `cfgprob`, `frontends` and `profiles`. An installation owns only
the name `cfgprob`, because users have packages of their own called `profiles`. So the other two folders are installed
as `cfgprob.frontends` and `cfgprob.profiles`. In a checkout, two symbolic links in `cfgprob/` give them the same names.

Compiling is optional: without a C compiler the same source runs interpreted. So is building the agent: without Maven
the package holds only its sources, from which the jar is built on first use.
"""

import os
import runpy
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CCompilerError, ExecError, PlatformError

NESTED = ("frontends", "profiles")
EDITABLE_ROOT = Path(".editable")
AGENT_PACKAGE = Path("profiles/recording/agent")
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
        if not self._can_compile():  # Translating to C would take half a minute, for nothing.
            self.warn("there is no C compiler, so the solver's kernels will run interpreted")
            return
        translated = cythonize(self.extensions, build_dir="build", compiler_directives=DIRECTIVES)
        for extension, in_c in zip(self.extensions, translated, strict=True):
            extension.sources = in_c.sources
        self.parallel = self.parallel or os.cpu_count()
        if self.compiler.compiler_type != "msvc":
            for extension in self.extensions:
                # A fused multiply-add rounds once where Python rounds twice, and both must give the same numbers.
                extension.extra_compile_args = ["-O2", "-g0", "-ffp-contract=off"]
        super().build_extensions()

    def _can_compile(self) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.c")
            probe.write_text("#include <Python.h>\n")
            try:
                self.compiler.compile([str(probe)], output_dir=folder)
            except (CCompilerError, ExecError, PlatformError):
                return False
        return True


class BuildWithAgent(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:  # The agent's sources may still change, so a checkout builds it when it is used.
            return
        building = runpy.run_path(str(AGENT_PACKAGE / "building.py"))
        package = Path(self.build_lib, "cfgprob", AGENT_PACKAGE)
        sources = building["pack_sources"](Path("agent"))
        (package / building["PACKED_SOURCES"]).write_bytes(sources)
        jar = package / building["JAR"]
        jar.unlink(missing_ok=True)  # It may be left from a build of other sources.
        try:
            building["build_jar"](sources, jar)
        except building["BuildError"] as error:
            self.warn(f"the agent is left to be built on first use: {error}")


def list_packages() -> list[str]:
    """Name every package as it is installed. This works too where git has checked the links out as plain files."""
    packages = {"cfgprob", *(f"cfgprob.{name}" for name in find_packages("cfgprob"))}
    for folder in NESTED:
        packages.add(f"cfgprob.{folder}")
        packages.update(f"cfgprob.{folder}.{name}" for name in find_packages(folder))
    return sorted(packages)


def locate_packages() -> dict[str, str]:
    """Tell setuptools which folder holds which package."""
    has_links = all(Path("cfgprob", folder).is_symlink() for folder in NESTED)
    if "editable_wheel" in sys.argv and has_links:
        # Given several folders, setuptools would install an import hook, which mypy and editors cannot follow.
        # Given one, it puts that on the path. So we give it a folder that holds nothing but a link to `cfgprob`.
        EDITABLE_ROOT.mkdir(exist_ok=True)
        link = EDITABLE_ROOT / "cfgprob"
        if not link.is_symlink():
            link.symlink_to(Path("..", "cfgprob"), target_is_directory=True)
        return {"": EDITABLE_ROOT.name}
    return {"cfgprob": "cfgprob", **{f"cfgprob.{folder}": folder for folder in NESTED}}


setup(
    packages=list_packages(),
    package_dir=locate_packages(),
    ext_modules=[Extension(".".join(path.with_suffix("").parts), [path.as_posix()], optional=True) for path in KERNELS],
    cmdclass={"build_ext": BuildKernels, "build_py": BuildWithAgent},
)
