"""Where a probability came from. Weighing notes this for each branch, and the reports show it to the user."""

from msgspec import Struct

from cfgprob.profiles.format.model import Basis, ProfileEntry


class Origin(Struct, frozen=True, gc=False):
    """The evidence or the guess behind one branch's probabilities."""

    basis: Basis
    entry: ProfileEntry | None = None  # the profile entry that was used, if any
    reason: str = ""  # words for the user, such as "assertions hold"; empty if the entry says it all
