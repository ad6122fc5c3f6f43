"""Where a probability came from."""

from msgspec import Struct

from cfgprob.profiles.format.model import Basis, ProfileEntry


class Origin(Struct, frozen=True, gc=False):
    basis: Basis
    entry: ProfileEntry | None = None
    reason: str = ""  # in words, where the entry does not say it all
