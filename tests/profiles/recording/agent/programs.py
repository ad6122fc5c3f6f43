"""A small project, and ways to run it with the agent. The counts that the tests expect are derived by hand."""

import subprocess

from tests.profiles.recording.source.running import QUICK, read_methods
from tests.tools import cfgprob, need, need_agent, write_files

# Of the numbers below N, those above 2 are large. So N = 5 makes five calls, of which two are large.
SIZES = """package shop;
public class Sizes {
    public static String of(int n) {
        if (n > 2) {
            return "large";
        }
        return "small";
    }
    static int never() { return 0; }
    static class Unloaded { int size() { return 1; } }
}"""
MAIN = """package shop;
public class Main {
    public static void main(String[] words) {
        for (int n = 0; n < Integer.parseInt(words[0]); n++) {
            Sizes.of(n);
        }
    }
}"""
SHOP = {
    "src/shop/Sizes.java": SIZES,
    "src/shop/Main.java": MAIN,
    "src/shop/back/Refund.java": "package shop.back; class Refund { int of(int n) { return -n; } }",
}


def compile_project(folder, files, *options):
    """Returns the folder of the classes."""
    write_files(folder, files)
    sources = [name for name in files if name.endswith(".java")]
    quick = [f"-J{flag}" for flag in QUICK.split()]
    subprocess.run([need("javac"), *quick, *options, "-d", "out", *sources], cwd=folder, check=True)
    return folder / "out"


def java(*arguments):
    return [need("java"), *QUICK.split(), *map(str, arguments)]


def run_counted(classes, options, *arguments):
    command = java(f"-javaagent:{need_agent()}={options}", "-cp", classes, *arguments)
    return subprocess.run(command, capture_output=True, text=True, check=True)


def record(folder, *arguments, status=0, env=None):
    """Returns what `record` said."""
    need_agent()
    return cfgprob("record", "-o", "profile.yaml", *arguments, cwd=folder, status=status, env=env).stderr


def calls_in(folder):
    return {name: method.calls for name, method in read_methods(folder / "profile.yaml").items()}


def sizes_in(folder):
    """The calls of `Sizes.of`, and how many of them were large."""
    method = read_methods(folder / "profile.yaml")["shop.Sizes.of(int)"]
    [test] = [entry for entry in method.entries if entry.when == "n > 2" and entry.counts]
    return method.calls, test.counts.true
