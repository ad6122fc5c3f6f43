"""Past a limit the refusal is clear, and an interrupted command leaves nothing behind."""

import os
import signal
import subprocess
import time
import zipfile
from pathlib import Path

import pytest

from tests.tools import COMMAND, EXAMPLE, cfgprob, environment, write_files

GOOD = "class Good { void m() { a(); } }"
linux = pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="needs Linux's /proc and /dev/full")


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def run_capped(folder, *arguments):
    command = [*COMMAND, "analyze", *arguments, "--format", "json", "--jobs", "1"]
    return subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True, preexec_fn=capped)


@linux
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (" " * (17 << 20), "over the limit of 16 MB"),
        ("try { if (a) return; } finally { " * 40 + "}" * 40, "grown past 1,000,000 edges"),
        ("{" * 500_000 + "}" * 500_000, "nested over"),
    ],
    ids=["size", "finally", "nesting"],
)
def test_a_file_past_a_limit_is_refused_and_the_rest_goes_on(tmp_path, body, cause):
    write_files(tmp_path, {"Good.java": GOOD, "Huge.java": f"class Huge {{ void m() {{ {body} }} }}"})
    done = run_capped(tmp_path, ".")
    assert (done.returncode, "Good.m()" in done.stdout) == (0, True), done.stderr
    assert done.stderr.startswith("warning: Huge.java")
    assert cause in done.stderr


@linux
def test_an_archive_bomb_is_refused_unread(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("A.java", GOOD)
        archive.filelist[0].file_size = 3 << 30
    done = run_capped(tmp_path, "bomb.zip")
    assert (done.returncode, "holds more than" in done.stderr) == (2, True)


def start_long_run(folder):
    """Returns once it has two workers."""
    method = "void m() { " + "if (x > 1) f(x); " * 200 + "}\n"
    write_files(
        folder,
        {f"src/F{n}.java": f"class F{n} {{ {method * 10} }} //{'x' * 400_000}" for n in range(40)}
        | {"out.json": "earlier"},
    )
    command = [*COMMAND, "analyze", "src", "--jobs", "2", "--no-cache", "--format", "json", "-o", "out.json"]
    process = subprocess.Popen(
        command, cwd=folder, env=environment(), stderr=subprocess.PIPE, text=True, process_group=0
    )
    while len(workers := Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()) < 2:
        assert process.poll() is None
        time.sleep(0.02)
    return process, [int(each) for each in workers]


@linux
@pytest.mark.parametrize(
    ("stop", "status", "message"),
    [
        (lambda process, workers: os.killpg(process.pid, signal.SIGINT), 130, ""),
        (lambda process, workers: process.terminate(), 143, ""),
        (lambda process, workers: os.kill(workers[-1], signal.SIGKILL), 2, "a worker process was killed"),
    ],
    ids=["ctrl-c", "terminated", "worker killed"],
)
def test_an_interrupted_run_leaves_no_partial_output(tmp_path, stop, status, message):
    process, workers = start_long_run(tmp_path)
    stop(process, workers)
    errors = process.communicate(timeout=120)[1]
    assert (process.returncode, message in errors, "Traceback" in errors) == (status, True, False), errors
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.json", "src"]
    assert (tmp_path / "out.json").read_text() == "earlier"


@linux
def test_workers_do_not_outlive_a_killed_command(tmp_path):
    process, _ = start_long_run(tmp_path)
    process.kill()
    assert process.communicate(timeout=120)[1] == ""  # the pipe closes only when the last of them has gone


@linux
def test_a_closed_pipe_ends_quietly():
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*COMMAND, "analyze", EXAMPLE], env=environment(), stdout=write, stderr=subprocess.PIPE)
    os.close(write)
    assert (done.returncode, done.stderr) == (141, b"")


@linux
def test_a_full_disk_is_named():
    assert "No space left" in cfgprob("analyze", EXAMPLE, "-o", "/dev/full", status=2).stderr
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "analyze", EXAMPLE], env=environment(), stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n"), b"No space left" in done.stderr) == (2, 1, True)


@linux
def test_a_write_that_fails_midway_keeps_the_earlier_file(tmp_path):
    def small_disk():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    write_files(tmp_path, {"out.json": "earlier"})
    command = [*COMMAND, "analyze", EXAMPLE, "--format", "json", "-o", "out.json"]
    quiet = environment(PYTHONDONTWRITEBYTECODE="1")
    done = subprocess.run(command, cwd=tmp_path, env=quiet, capture_output=True, text=True, preexec_fn=small_disk)
    assert (done.returncode, "out.json: cannot be written" in done.stderr) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.json": "earlier"}
