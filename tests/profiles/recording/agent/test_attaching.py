"""`cfgprob record --pid`, with JVMs that these tests start."""

import os
import signal
import subprocess
import sys
import zipfile
from contextlib import contextmanager

import pytest

from tests.profiles.recording.agent.programs import SHOP, calls_in, compile_project, java, record, sizes_in
from tests.tools import COMMAND, environment, need, need_agent, need_jdk, write_files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these tests use signals and /proc")

# It answers each line. A number runs that many calls, and a word asks what `Spy` has seen.
SERVER = """package shop;
public class Server {
    public static void main(String[] words) throws Exception {
        java.io.BufferedReader in = new java.io.BufferedReader(new java.io.InputStreamReader(System.in));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            System.out.println(answer(line));
        }
    }
    static Object answer(String line) throws Exception {
        if (!Character.isDigit(line.charAt(0))) {
            return Spy.hasCounters;
        }
        Main.main(new String[] {line});
        return "done";
    }
}"""
# An agent that is attached after ours comes last, and so sees each new version of `Sizes` as the JVM gets it.
SPY = """package shop;
import java.lang.instrument.*;
public class Spy implements ClassFileTransformer {
    static volatile boolean hasCounters;
    public static void agentmain(String options, Instrumentation jvm) throws Exception {
        jvm.addTransformer(new Spy(), true);
        jvm.retransformClasses(Sizes.class);
    }
    public byte[] transform(ClassLoader l, String name, Class<?> c, java.security.ProtectionDomain d, byte[] bytes) {
        if ("shop/Sizes".equals(name)) {
            hasCounters = new String(bytes).contains("cfgprob/agent");
        }
        return null;
    }
}"""
# It answers each line with what frameworks learn of some classes by reflection.
MIRROR = """package shop;
import java.lang.annotation.*;
import java.lang.reflect.*;
import java.util.*;
public class Mirror {
    @Retention(RetentionPolicy.RUNTIME) @interface Named { String value() default "none"; }
    @Retention(RetentionPolicy.RUNTIME) @Target(ElementType.TYPE_USE) @interface Checked { int value(); }
    sealed interface Thing permits Point, Orders { }
    record Point(@Named("x") int x, @Checked(1) String label, List<@Checked(2) String> tags) implements Thing {
        Point { if (x < 0) throw new IllegalArgumentException(); }
    }
    @Named("orders") static final class Orders<@Checked(3) T> implements @Checked(4) Thing {
        @Named("last") @Checked(5) List<@Checked(6) T> last;
        Orders(final int capacity) { }
        @Named("find") @Checked(7) T find(@Named("page") int page, List<@Checked(8) T> among) throws @Checked(9) Error {
            return page > 0 ? among.get(page) : null;
        }
    }
    interface Store { void save(String order); }
    static void describe(Executable method, Set<String> facts) {
        facts.add(method.toGenericString() + List.of(method.getAnnotations()) + method.getAnnotatedReturnType());
        for (Parameter each : method.getParameters()) {
            facts.add(method + " " + each + each.getAnnotatedType() + List.of(each.getAnnotations()));
        }
    }
    static Set<String> describe(Class<?>... types) {
        Set<String> facts = new TreeSet<>();
        for (Class<?> type : types) {
            facts.add(type.toGenericString() + List.of(type.getAnnotations()) + List.of(type.getAnnotatedInterfaces()));
            facts.add(Arrays.toString(type.getPermittedSubclasses()) + type.getNestHost());
            for (Method each : type.getDeclaredMethods()) describe(each, facts);
            for (Constructor<?> each : type.getDeclaredConstructors()) describe(each, facts);
            for (Field each : type.getDeclaredFields()) {
                facts.add(each + " " + each.getAnnotatedType() + List.of(each.getAnnotations()));
            }
            for (RecordComponent each : type.isRecord() ? type.getRecordComponents() : new RecordComponent[0]) {
                facts.add(each + " " + each.getAnnotatedType() + List.of(each.getAnnotations()));
            }
        }
        return facts;
    }
    public static void main(String[] words) {
        for (Scanner in = new Scanner(System.in); in.hasNextLine(); in.nextLine()) {
            Point point = new Point(1, "a", List.of());
            System.out.println(point + "" + describe(Named.class, Thing.class, Point.class, Orders.class, Store.class));
        }
    }
}"""
FILES = {**SHOP, "src/shop/Server.java": SERVER, "src/shop/Spy.java": SPY}


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    return compile_project(tmp_path_factory.mktemp("build"), FILES)


@pytest.fixture
def project(tmp_path):
    return write_files(tmp_path, {name: text for name, text in FILES.items() if "Spy" not in name})


@contextmanager
def serving(command, **options):
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            assert ask(server, 100)  # These calls come before the recording.
            yield server
        finally:
            server.kill()


def ask(server, line):
    print(line, file=server.stdin, flush=True)
    return server.stdout.readline().strip()


@contextmanager
def attached(project, server, **variables):
    need_agent()
    command = [*COMMAND, "record", "-o", "profile.yaml", "--pid", str(server.pid), "--duration", "5m"]
    with subprocess.Popen(
        command, cwd=project, env=environment(**variables), stderr=subprocess.PIPE, text=True
    ) as recorder:
        try:
            assert "counting in process" in recorder.stderr.readline()
            yield recorder
        finally:
            recorder.kill()


def finish(recorder):
    """Presses Ctrl-C, and returns what `record` then says."""
    recorder.send_signal(signal.SIGINT)
    said = recorder.stderr.read()
    assert recorder.wait() == 0, said
    return said


def test_only_the_time_of_each_recording_counts_and_the_classes_are_put_back(project, classes, tmp_path):
    with zipfile.ZipFile(spy := tmp_path / "spy.jar", "w") as jar:
        jar.writestr("META-INF/MANIFEST.MF", "Agent-Class: shop.Spy\nCan-Retransform-Classes: true\n")
    with serving(java("-cp", classes, "shop.Server")) as server:
        with attached(project, server) as recorder:
            assert ask(server, 5) == "done"
            subprocess.run(java("-cp", need_agent(), "cfgprob.agent.Attacher", server.pid, spy, ""), check=True)
            assert ask(server, "look") == "true"
            assert "another `cfgprob record` is counting it" in record(project, "--pid", server.pid, status=2)
            said = finish(recorder)
        assert ask(server, "look") == "false"
        assert sizes_in(project) == (5, 2)
        assert "already running when counting began are left out, such as those of shop.Server.main(String[])" in said
        assert "shop.Server.main(String[])" not in calls_in(project)
        assert calls_in(project)["shop.Sizes.never()"] == calls_in(project)["shop.back.Refund.of(int)"] == 0

        assert ask(server, 100) == "done"
        with attached(project, server) as recorder:
            assert ask(server, 7) == "done"
            finish(recorder)
        assert sizes_in(project) == (7, 4)


@pytest.mark.parametrize("jvm", ["default", "newest"])
def test_reflection_gives_the_same_before_during_and_after(tmp_path, jvm):
    """Before Java 19, a class that is retransformed loses the names of its parameters. Spring then fails."""
    classes = compile_project(tmp_path, {"src/shop/Mirror.java": MIRROR}, "-parameters")
    program = need("java") if jvm == "default" else need_jdk().home / "bin/java"
    with serving([program, "-cp", classes, "shop.Mirror"]) as server:
        before = ask(server, "describe")
        assert "final int capacity" in before and "java.lang.String order" in before
        for _ in range(2):
            with attached(tmp_path, server) as recorder:
                assert ask(server, "describe") == before
                assert "warning" not in finish(recorder)
            assert ask(server, "describe") == before
    assert calls_in(tmp_path)["shop.Mirror.Point.<init>(int,String,List)"] == 1


def test_the_duration_ends_it_on_the_newest_jvm_too(project, classes):
    with serving([need_jdk().home / "bin/java", "-cp", classes, "shop.Server"]) as server:
        record(project, "--pid", server.pid, "--duration", "200ms")
        assert calls_in(project)["shop.Sizes.of(int)"] == 0
        assert ask(server, 1) == "done"


def test_a_jvm_that_ends_early_leaves_its_counts(project, classes):
    with serving(java("-cp", classes, "shop.Server")) as server, attached(project, server) as recorder:
        assert ask(server, 5) == "done"
        server.stdin.close()
        assert "ended while it was being counted" in recorder.stderr.read()
        assert recorder.wait() == 0
    assert sizes_in(project) == (5, 2)


def test_a_jvm_with_a_temporary_folder_of_its_own(project, classes):
    """As in a container, or under systemd's PrivateTmp."""
    private = [need("unshare"), "--mount", "--map-root-user", "sh", "-c", 'mount -t tmpfs none /tmp && exec "$@"', "sh"]
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("this user may not make a mount namespace")
    command = [*private, *java("-cp", "/proc/self/cwd", "shop.Server")]
    with serving(command, cwd=classes) as server, attached(project, server, JAVA_HOME=str(need_jdk().home)) as recorder:
        assert ask(server, 5) == "done"
        finish(recorder)
    assert sizes_in(project) == (5, 2)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("-XX:+DisableAttachMechanism", "start it with the one of `cfgprob agent`"),
        ("-javaagent:{jar}=counts={counts}", "is being counted already. Collect those counts with --counts"),
    ],
)
def test_a_jvm_that_cannot_be_attached_to_runs_on(project, classes, option, cause):
    option = option.format(jar=need_agent(), counts=project / "counts")
    with serving(java(option, "-cp", classes, "shop.Server")) as server:
        assert cause in record(project, "--pid", server.pid, status=2)
        assert ask(server, 1) == "done"


def test_a_program_that_is_no_jvm_gets_no_signal(project):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as program:
        assert "it is cat, and no JVM" in record(project, "--pid", program.pid, status=2)
        assert program.poll() is None
        program.stdin.close()
        os.waitid(os.P_PID, program.pid, os.WEXITED | os.WNOWAIT)  # It keeps its number until it is waited for.
        assert "there is no such process" in record(project, "--pid", program.pid, status=2)
