"""Programs do the same with counters in, and no count is lost."""

import shutil

import pytest

import cfgprob
from tests.profiles.recording.source.running import COMPILE, JAVA, read_methods, record
from tests.tools import FIXTURES, write_files

RUN_ALL = """public class All {
    public static void main(String[] names) throws Exception {
        for (String name : names) {
            Class<?> found = Class.forName(name);
            if (name.equals("CompactSource")) {
                found.getDeclaredMethod("main").invoke(found.getDeclaredConstructor().newInstance());
            } else {
                found.getMethod("main", String[].class).invoke(null, (Object) names);
            }
        }
    }
}"""
THREADS = """import java.util.*;
public class Busy {
    static int work(int n) { return n % 4 == 0 ? 1 : 0; }
    public static void main(String[] args) throws Exception {
        Runnable task = () -> { for (int i = 0; i < 4000; i++) { work(i); if (i == 9) Thread.yield(); } };
        for (int wave = 0; wave < 3; wave++) {
            List<Thread> threads = new ArrayList<>();
            for (int i = 0; i < 100; i++) {
                threads.addAll(List.of(Thread.ofPlatform().start(task), Thread.ofVirtual().start(task)));
            }
            for (Thread thread : threads) thread.join();
        }
        java.net.URL[] path = {new java.io.File("out").toURI().toURL()};
        var again = new java.net.URLClassLoader(path, null).loadClass("Busy").getDeclaredMethod("work", int.class);
        again.setAccessible(true);
        again.invoke(null, 0);
        Runtime.getRuntime().addShutdownHook(new Thread(task));
        Set<Thread> live = Thread.getAllStackTraces().keySet();
        System.out.println(live.stream().filter(t -> t.toString().contains("cfgprob")).count());
    }
}"""
KILLED = """public class Killed {
    static void step(int n) { if (n < 7) System.nanoTime(); }
    public static void main(String[] args) throws Exception {
        for (int i = 0; i < 10; i++) step(i);
        while (new java.io.File(args[0]).list((folder, name) -> name.endsWith(".counts")).length == 0) Thread.sleep(50);
        new ProcessBuilder("kill", "-9", "" + ProcessHandle.current().pid()).start();
        Thread.sleep(60_000);
    }
}"""


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = shutil.copytree(FIXTURES / "java-cases", tmp_path_factory.mktemp("cases") / "cases")
    names = " ".join(sorted(path.stem for path in folder.glob("*.java")))
    write_files(folder, {"All.java": RUN_ALL})
    return folder, record(folder, f"{COMPILE} && {JAVA} -cp out All {names}")


def test_every_case_prints_its_checksum(cases):
    folder, done = cases
    assert done.stdout == (folder / "expected.txt").read_text()
    assert not cfgprob.analyze(folder, folder / "profile.yaml").problems


def test_two_racing_threads_lose_no_count(cases):
    pick = read_methods(cases[0] / "profile.yaml")["ThreadedCounts.pick(int,int)"]
    assert (pick.calls, pick.entries[0].counts.true, pick.entries[0].counts.false) == (800_000, 200_000, 600_000)


def test_a_method_near_the_size_limit_is_left_out_and_named(cases):
    folder, done = cases
    (warning,) = [line for line in done.stderr.splitlines() if line.startswith("warning: ") and "`finally`" not in line]
    assert "HugeMethod.java:5: HugeMethod.nearLimit(int)" in warning and "64 KB" in warning
    methods = read_methods(folder / "profile.yaml")
    assert "HugeMethod.nearLimit(int)" not in methods
    assert methods["HugeMethod.main(String[])"].calls == 1


def test_threads_class_loaders_hooks_and_forked_jvms_lose_no_count(tmp_path):
    write_files(tmp_path, {"Busy.java": THREADS})
    done = record(tmp_path, f"{COMPILE} && ({JAVA} -cp out Busy & {JAVA} -cp out Busy; wait)")
    assert done.stdout == "1\n1\n"  # one writing thread for both class loaders
    work = read_methods(tmp_path / "profile.yaml")["Busy.work(int)"]
    assert work.calls == 2 * (601 * 4000 + 1)
    assert work.entries[0].counts.true == 2 * (601 * 1000 + 1)


def test_a_killed_jvm_keeps_its_counts_and_its_status(tmp_path):
    project = write_files(tmp_path / "project", {"Killed.java": KILLED})
    script = f"{COMPILE} && exec {JAVA} -cp out Killed '{tmp_path}/work/counts'"
    done = record(project, script, "--work", tmp_path / "work", status=137)
    assert "counts so far" in done.stderr
    counts = read_methods(project / "profile.yaml")["Killed.step(int)"].entries[0].counts
    assert (counts.true, counts.false) == (7, 3)
