"""A file to evidence. Its content tells its format."""

from pathlib import Path

from frontends.decoding import decode
from frontends.problems import InputError
from profiles.facts import Evidence
from profiles.matching import ProfileEvidence
from profiles.reading import read_profile


def load_evidence(path: str) -> Evidence:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(path, None, f"cannot read this profile: {error.strerror}. Check its path") from None
    return ProfileEvidence(read_profile(decode(data, path), path))
