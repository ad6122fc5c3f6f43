"""A project remembers what it has read of other files, and its copies start afresh."""

import copy
import pickle

import pytest

from cfgprob.api import project_of
from tests.tools import write_files


@pytest.mark.parametrize("duplicate", [copy.copy, lambda project: pickle.loads(pickle.dumps(project))])
def test_a_copy_looks_up_types_in_its_own_files(tmp_path, duplicate):
    write_files(tmp_path, {"A.java": "class A { }", "B.java": "class B { }"})
    project = project_of(tmp_path, ())
    digests = {"B": project.digest("B")}
    other = duplicate(project)
    other.files = project.files[:1]
    assert (other.named("B"), other.is_unchanged(digests)) == ([], False)
    assert project.is_unchanged(digests)


def test_a_file_keeps_the_content_that_it_had_when_first_looked_up(tmp_path):
    write_files(tmp_path, {"A.java": "class A { }"})
    project = project_of(tmp_path, ())
    project.named("A")
    write_files(tmp_path, {"A.java": "class A extends Error { }"})
    assert [file.read_bytes() for file in project.named("A")] == [b"class A { }"]
