"""Says which source files get no counters: tests, and the packages that the counters themselves need."""

import re

from cfgprob.frontends.java.parsing.header import read_imports, read_package
from cfgprob.frontends.java.parsing.text import JavaSource

# Matches folders such as src/test, src/it, src/testFixtures, src/integrationTest and core-tests.
_IS_NOT_PRODUCT = re.compile(r"tests?|it|jmh|resources|buildSrc|test[A-Z-].*|.+(?:Test|-test)s?").fullmatch
_TEST_FRAMEWORKS = ("org.junit", "org.testng", "junit")
# Matches the names of the JDK's packages that the counting class runs on. Counters in them would call themselves.
_IS_UNDER_THE_COUNTERS = re.compile(
    r"java\.(?:lang|io|nio|security|util\.concurrent)\b.*|java\.util|sun\.(?:nio|security|invoke|reflect)\b.*"
    r"|jdk\.internal\.(?:access|constant|event|loader|misc|module|ref|reflect|util|vm)\b.*"
).fullmatch


def is_test(source: JavaSource) -> bool:
    """Tell a test by its folders or by its imports. Resources and build logic count as tests too."""
    package = read_package(source)
    folders = _folders_above_package(source.path, package)
    if "main" in folders and "resources" not in folders and "buildSrc" not in folders:
        # MODULE/src/main is product code, whatever the module is called and whatever it imports. The exception is a
        # whole project inside another's tests, such as src/it/one/src/main.
        above_module = folders[: max(folders.index("main") - 2, 0)]
        if "src" not in above_module:
            return False
        return any(map(_IS_NOT_PRODUCT, above_module[above_module.index("src") :]))
    return any(map(_IS_NOT_PRODUCT, folders)) or _imports_test_framework(source, package)


def find_obstacle(source: JavaSource) -> str | None:
    """Return the reason why this file can take no counters at all, if there is one."""
    package = read_package(source)
    if _IS_UNDER_THE_COUNTERS(package):
        return f"package {package} is not counted, as the counters themselves run on it"
    return None


def _folders_above_package(path: str, package: str) -> list[str]:
    """Leave out the package's own folders, so that a package named `test` makes no test."""
    folders = path.split("/")[:-1]
    names = package.split(".")
    return folders[: -len(names)] if folders[-len(names) :] == names else folders


def _imports_test_framework(source: JavaSource, package: str) -> bool:
    """A framework's own sources import it too, and are no tests."""
    if package.startswith(_TEST_FRAMEWORKS):
        return False
    prefixes = tuple(f"{framework}." for framework in _TEST_FRAMEWORKS)
    return any(name.startswith(prefixes) for name in read_imports(source))
