"""Programs that load classes in their own way, or run under a SecurityManager, work with counters and are counted."""

import re
import subprocess

import pytest

from tests.profiles.recording.source.running import COMPILE, JAVA, JAVAC, RECORD, read_methods, record
from tests.tools import cfgprob, need, write_files

PLUGIN = """package plugin;
public class Odd implements java.util.function.IntPredicate {
    public boolean test(int n) { if (n % 2 == 1) return true; return false; }
}"""
# It runs the plugin in one loader after another, and says of each whether it was then collected.
HOST = """package host;
import java.lang.ref.WeakReference;
public class Host {
    static final InheritableThreadLocal<Object> CURRENT = new InheritableThreadLocal<>();
    static WeakReference<ClassLoader> use() throws Exception {
        java.net.URL[] path = {new java.io.File("plugins").toURI().toURL()};
        try (var loader = new java.net.URLClassLoader(path, null)) {
            Thread.currentThread().setContextClassLoader(loader);
            CURRENT.set(loader);
            var odd = (java.util.function.IntPredicate) loader.loadClass("plugin.Odd").getConstructor().newInstance();
            for (int n = 0; n < 3; n++) odd.test(n);
            CURRENT.remove();
            Thread.currentThread().setContextClassLoader(null);
            return new WeakReference<>(loader);
        }
    }
    public static void main(String[] args) throws Exception {
        boolean leaked = false;
        for (int round = 0; round < 2; round++) {
            var loader = use();
            for (int tries = 0; tries < 5 && loader.get() != null; tries++) System.gc();
            System.out.print(loader.get() == null ? "gone " : "kept ");
            leaked |= loader.get() != null;
        }
        System.exit(leaked ? 1 : 0);
    }
}"""
DEFINER = """public class Definer extends ClassLoader {
    public static void main(String[] args) throws Exception {
        byte[] bytes = getSystemResourceAsStream("plugin/Odd.class").readAllBytes();
        Class<?> fresh = new Definer().defineClass("plugin.Odd", bytes, 0, bytes.length);
        for (int n = 0; n < 6; n++) ((java.util.function.IntPredicate) fresh.getConstructor().newInstance()).test(n);
    }
}"""
GUARDED = """public class Guarded {
    public static void main(String[] args) {
        for (int n = 0; n < 6; n++) new plugin.Odd().test(n);
        System.out.print(System.getProperty("user.name"));
        try { new java.io.File("secret").delete(); } catch (SecurityException e) { System.out.print(" denied"); }
    }
    public static class Own extends SecurityManager {
        public void checkPermission(java.security.Permission p) {
            if (p.getName().equals("secret")) super.checkPermission(p);
        }
    }
}"""
POLICY = 'grant { permission java.util.PropertyPermission "user.name", "read"; };'
# These run on the JDK of the PATH. Before Java 24, a thread also keeps the loaders of the code that made it.
APART = f"{JAVAC} -d plugins plugin/*.java && {JAVAC} -d out host/*.java && {JAVA} host.Host"


def record_on_default_jdk(folder, script, *options, status=0):
    need("javac")
    return cfgprob(*RECORD, "-o", "profile.yaml", *options, "--", "sh", "-c", script, cwd=folder, status=status)


def odd_calls(folder):
    return read_methods(folder / "profile.yaml")["plugin.Odd.test(int)"].calls


def test_a_class_that_is_defined_from_its_bytes(tmp_path):
    write_files(tmp_path, {"plugin/Odd.java": PLUGIN, "Definer.java": DEFINER})
    record(tmp_path, f"{COMPILE} && {JAVA} -cp out Definer")
    assert odd_calls(tmp_path) == 6


@pytest.mark.parametrize(("class_path", "options"), [("out", ()), ("out:plugins", ("--exclude", "host"))])
def test_a_dropped_class_loader_is_collected_and_its_counts_stay(tmp_path, class_path, options):
    write_files(tmp_path, {"plugin/Odd.java": PLUGIN, "host/Host.java": HOST})
    done = record_on_default_jdk(tmp_path, f"export CLASSPATH={class_path}; {APART}", *options)
    assert (done.stdout, odd_calls(tmp_path)) == ("gone gone ", 6)


def test_with_no_counters_on_the_class_path_one_loader_is_kept_and_that_is_said(tmp_path):
    write_files(tmp_path, {"plugin/Odd.java": PLUGIN, "host/Host.java": HOST})
    done = record_on_default_jdk(tmp_path, f"export CLASSPATH=out; {APART}", "--exclude", "host", status=1)
    assert (done.stdout, odd_calls(tmp_path)) == ("kept gone ", 6)
    assert "keeps one class loader alive" in done.stderr and "--counters agent" in done.stderr


@pytest.fixture
def guarded(tmp_path):
    version = subprocess.run([need("javac"), "-version"], capture_output=True, text=True, check=True).stdout
    files = {"plugin/Odd.java": PLUGIN, "Guarded.java": GUARDED, "own.policy": POLICY}
    if int(re.search(r"\d+", version)[0]) >= 24:
        pytest.skip("the JDK on the PATH has no SecurityManager")
    return write_files(tmp_path / "a project", files)


@pytest.mark.parametrize("manager", ["", "=Guarded\\$Own"])
def test_a_security_manager_still_guards_the_program(guarded, manager):
    command = f"{JAVA} -Djava.security.manager{manager} -Djava.security.policy=own.policy -cp out Guarded"
    write_files(guarded, {"run.sh": f"{COMPILE} && {command}"})
    done = record_on_default_jdk(guarded, "sh run.sh", "--work", guarded.parent / "the work")
    assert done.stdout.endswith(" denied")
    assert odd_calls(guarded) == 6


def test_a_policy_that_admits_no_other_lets_the_program_run_and_gets_the_remedy(guarded):
    command = f"{JAVA} -Djava.security.manager -Djava.security.policy==own.policy -cp out Guarded"
    done = record_on_default_jdk(guarded, f"{COMPILE} && {command}", status=2)
    assert done.stdout.endswith(" denied")
    assert "A SecurityManager forbids it" in done.stderr and "--counters agent" in done.stderr
