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
            assert ask(server, 100) == "done"  # These calls come before the recording.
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
