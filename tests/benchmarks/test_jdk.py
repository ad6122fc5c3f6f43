import zipfile

import pytest

from benchmarks import jdk


def install(folder, version, sources=True):
    (folder / "lib").mkdir(parents=True)
    (folder / "release").write_text(f'JAVA_VERSION="{version}"\n')
    if sources:
        with zipfile.ZipFile(folder / "lib" / "src.zip", "w") as archive:
            archive.writestr("java.xml/a/A.java", f"// {version}")
            archive.writestr("java.xml.crypto/b/B.java", "")


def test_one_module_of_the_newest_jdk_with_sources_is_unpacked(tmp_path, monkeypatch):
    install(tmp_path / "jvm" / "old", "99.0.2")
    install(tmp_path / "jvm" / "new", "100.0.1")
    install(tmp_path / "jvm" / "bare", "101", sources=False)
    monkeypatch.setattr(jdk, "INSTALL_PATTERNS", [f"{tmp_path}/jvm/*"])
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    folder = jdk.module_sources("java.xml")
    assert [path.read_text() for path in (tmp_path / "cache").rglob("*.java")] == ["// 100.0.1"]
    assert (folder / "a" / "A.java").is_file()
    with pytest.raises(jdk.MissingJdkError, match=r"no module java\.none"):
        jdk.module_sources("java.none")
