"""Saving where the target cannot simply be replaced, as on Windows."""

import pytest

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.saving import save
from tests.windows import refuse_like_windows


@pytest.fixture
def target(tmp_path, monkeypatch):
    monkeypatch.setattr("time.sleep", lambda _: None)
    (tmp_path / "profile.yaml").write_bytes(b"old")
    return tmp_path / "profile.yaml"


@pytest.mark.parametrize("mode", [0o640, 0o440])
def test_a_target_that_is_open_for_a_moment_or_read_only(target, monkeypatch, mode):
    target.chmod(mode)
    answers = iter([True, True, False])
    refuse_like_windows(monkeypatch, lambda _: next(answers))
    save(target, [b"new"])
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", mode)
    assert list(target.parent.iterdir()) == [target]


def test_nothing_is_lost_if_the_target_stays_open(target, monkeypatch):
    target.chmod(0o444)
    refuse_like_windows(monkeypatch, lambda path: path == str(target))
    with pytest.raises(InputError, match="Close any program that has it open") as raised:
        save(target, [b"new"])
    [kept] = set(target.parent.iterdir()) - {target}
    assert str(kept) in str(raised.value)
    assert (target.read_bytes(), target.stat().st_mode & 0o777, kept.read_bytes()) == (b"old", 0o444, b"new")
