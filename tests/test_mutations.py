"""Damaged input gets a message or sound numbers, and never any other exception. MUTANTS=N tries more."""

import os

import pytest

import cfgprob
from cfgprob.project.configuration import read_configuration
from tests.mutations import mutants
from tests.tools import FIXTURES

COUNT = int(os.environ.get("MUTANTS", "40"))
ANSWERS = sorted((FIXTURES / "answers").glob("*.java"))
SMALL = [path for path in sorted((FIXTURES / "java-cases").glob("*.java")) if path.stat().st_size < 3000]


def solve_soundly(*arguments):
    report = cfgprob.analyze(*arguments)
    for method in (each for file in report.files for each in file.methods):
        assert all(0 <= each.reach <= min(each.visits, 1) for each in method.statements)
        assert all(each.cases or 0 <= each.probability <= 1 for each in method.branches)
    return report


@pytest.mark.parametrize("path", ANSWERS + SMALL, ids=lambda path: path.stem)
def test_java(path, tmp_path):
    for number, text in enumerate(mutants(path.read_bytes(), 1, COUNT)):
        (tmp_path / f"M{number}.java").write_bytes(text)
    report = solve_soundly(tmp_path)
    assert sum(bool(file.methods) for file in report.files) > COUNT / 2  # damage to one member spares the others
    assert report.problems


@pytest.mark.parametrize("path", [each for each in ANSWERS if "/* profile" in each.read_text()], ids=lambda it: it.stem)
def test_profiles(path, tmp_path):
    profile = path.read_bytes().partition(b"/* profile\n")[2].removesuffix(b"*/\n")
    solved = refused = 0
    for text in mutants(profile, 2, 3 * COUNT):
        (tmp_path / "profile.yaml").write_bytes(text)
        try:
            solve_soundly(path, tmp_path / "profile.yaml")
            solved += 1
        except cfgprob.InputError as error:
            assert error.problem.path.endswith("profile.yaml"), text
            refused += 1
    assert min(solved, refused) > COUNT / 4


def test_configuration(tmp_path):
    sound = b"version: 1\nsources: [src, lib]\nprofiles: p.yaml\nexclude:\n  - gen/\nencoding: utf-8\nsmoothing: 2\n"
    refused = 0
    for text in mutants(sound, 3, 5 * COUNT):
        (tmp_path / "cfgprob.yaml").write_bytes(text)
        try:
            read_configuration(tmp_path / "cfgprob.yaml")
        except cfgprob.InputError as error:
            refused += error.problem.line is not None
    assert refused > COUNT
