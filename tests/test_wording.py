import pytest

from cfgprob.wording import percent, printable


@pytest.mark.parametrize(
    ("probability", "shown"),
    [
        (0, "0%"),
        (1e-300, "<0.001%"),
        (0.00001, "0.001%"),
        (0.0496, "4.96%"),
        (0.5, "50%"),
        (0.99949, "99.9%"),
        (0.9995, ">99.9%"),
        (1 - 1e-16, ">99.9%"),
        (1, "100%"),
    ],
)
def test_only_exact_ends_are_shown_as_ends(probability, shown):
    assert percent(probability) == shown


def test_control_characters_are_shown_not_obeyed():
    assert printable("a\x1b[2Jé\u202e\n") == "a\\x1b[2Jé\\u202e\\n"
