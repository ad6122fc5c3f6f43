"""Reads a file that the user gives as `--profile`, and returns it as `Evidence`.

The content tells the format, not the file's name: XML is a coverage report, and anything else is a YAML profile.
"""

from pathlib import Path

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.importers.evidence import ReportEvidence
from cfgprob.profiles.importers.parsing import is_xml, parse_report
from cfgprob.profiles.matching.facts import Evidence
from cfgprob.profiles.matching.methods import ProfileEvidence

# Files that are easily mistaken for a coverage report, by their first bytes, with what to tell the user.
_NOT_REPORTS = {
    b"\x01\xc0\xc0": (
        "this is JaCoCo's execution data: give the XML that `mvn org.jacoco:jacoco-maven-plugin:report` makes of it"
    ),
    b"GROUP,PACKAGE,CLASS,": "this is JaCoCo's CSV report, which has no lines: give its XML report",
    b"\xac\xed\x00\x05": "this is serialised Java, such as Cobertura's data file: give the XML report made of it",
}


def load_evidence(path: str) -> Evidence:
    """Return the profile or coverage report at this path."""
    return read_evidence(_read(path), path)


def read_evidence(data: bytes, path: str) -> Evidence:
    """Return the profile or coverage report in a file that has been read already."""
    if is_xml(data):
        return ReportEvidence(parse_report(data, path))
    return ProfileEvidence(read_profile(decode(data, path), path))


def load_report(path: str) -> ReportEvidence:
    """Return the coverage report at this path, for the commands that cannot use a YAML profile."""
    data = _read(path)
    if not is_xml(data):
        cause = "this is not XML" if data.strip() else "this file is empty"
        raise InputError(path, None, f"{cause}: give the XML report of OpenClover, Cobertura or JaCoCo")
    return ReportEvidence(parse_report(data, path))


def _read(path: str) -> bytes:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(path, None, f"cannot read this profile: {error.strerror}. Check its path") from None
    for start, message in _NOT_REPORTS.items():
        if data.startswith(start):
            raise InputError(path, None, message)
    return data
