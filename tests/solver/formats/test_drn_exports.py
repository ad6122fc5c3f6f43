"""DRN as Storm and PRISM write it."""

import pytest

from cfgprob.analysis.models.answers import find_states
from cfgprob.solver import MarkovChain, SolverError
from cfgprob.solver.formats.drn_syntax import Drn

# A send succeeds with probability 1/3, so there are 3 sends and 2 waits on average.
RETRY = """dtmc
module link
  x: [0..2] init 0;
  sent: bool init false;
  [send] x=0 -> 1/3: (x'=1) & (sent'=true) + 2/3: (x'=2);
  [] x=2 -> (x'=0);
endmodule
label "done" = x=1;
rewards x=2: 1; endrewards
rewards "energy" [send] true: 6; endrewards
"""


def export(folder, source, value_type):
    stormpy = pytest.importorskip("stormpy")
    (folder / "m.pm").write_text(source)
    options = stormpy.BuilderOptions()
    for switch in ("state_valuations", "choice_labels", "all_reward_models", "all_labels"):
        getattr(options, f"set_build_{switch}")(True)
    build = stormpy.build_model[getattr(stormpy, value_type, float)]
    stormpy.io.export_to_drn(build(stormpy.parse_prism_program(folder / "m.pm"), options=options), folder / "m.drn")
    return (folder / "m.drn").read_text()


@pytest.mark.parametrize("value_type", ["float", "Rational", "RationalFunction"])
def test_storms_export_is_read_in_each_value_type(tmp_path, value_type):
    text = export(tmp_path, RETRY, value_type)
    assert MarkovChain.from_drn(text, "energy").total_rewards()[0] == pytest.approx(18)
    assert MarkovChain.from_drn(text, "").total_rewards()[0] == pytest.approx(2)
    file = Drn(text)
    assert find_states(file, "sent=true") == find_states(file, "x=1") == set(file.labels["done"])
    assert find_states(file, "sent=false & x = 0") == set(file.labels["init"])


@pytest.mark.parametrize(
    ("value_type", "third", "rest", "message"),
    [("Interval", "[0.3,0.4]", "[0.6,0.7]", "has intervals"), ("RationalFunction", "p", "1-p", "has parameters")],
)
def test_storms_export_is_refused_if_it_has_no_plain_numbers(tmp_path, value_type, third, rest, message):
    source = RETRY.replace("1/3", third).replace("2/3", rest)
    if third == "p":
        source = source.replace("module link", "const double p;\nmodule link")
    with pytest.raises(SolverError, match=message):
        Drn(export(tmp_path, source, value_type))


def with_rewards(names, count):
    rewards = ", ".join(["1"] * count)
    return Drn(f"@type: DTMC\n@reward_models\n{names}\n@nr_states\n1\n@model\nstate 0 [{rewards}]\naction 0\n0 : 1")


@pytest.mark.parametrize("names", [[""], ["a"], ["a", ""], ["", "a"], ["", ""], ["a", "", "b"], ["", "a", ""]])
def test_reward_models_without_names_keep_their_places(names):
    as_storm, as_prism = "".join(f"{name} " for name in names), " ".join(names)
    assert with_rewards(as_storm, len(names)).reward_names == names
    assert with_rewards(as_prism, len(names)).reward_names == names


def test_a_reward_model_is_never_guessed():
    with pytest.raises(SolverError, match="2 rewards, but @reward_models names 1"):
        with_rewards("a", 2)
    assert with_rewards(" a ", 3).find_reward_model("3") == 2
    with pytest.raises(SolverError, match=r"several .* 1 \(no name\), a, 3 \(no name\)"):
        with_rewards(" a ", 3).find_reward_model("")


def die(faces, probability):
    rolls = "".join(f"{face} : {probability}\n" for face in range(1, faces + 1))
    ends = "".join(f"state {face}\n" for face in range(1, faces + 1))
    return MarkovChain.from_drn(f"@type: DTMC\n@nr_states\n{faces + 1}\n@model\nstate 0\naction 0\n{rolls}{ends}")


@pytest.mark.parametrize("form", ["g", "f", "e", ".10g"])
@pytest.mark.parametrize("faces", [6, 7, 60, 700])
def test_rounded_probabilities_are_scaled(faces, form):
    assert die(faces, format(1 / faces, form)).hitting_probabilities([1])[0] == pytest.approx(1 / faces, rel=1e-12)


@pytest.mark.parametrize(("faces", "probability"), [(3, "0.333"), (6, "0.166668"), (60, "0.0166670000"), (6, "1/5")])
def test_a_sum_that_rounding_to_six_digits_does_not_explain_is_refused(faces, probability):
    with pytest.raises(SolverError, match="not to 1"):
        die(faces, probability)


def test_quoted_labels_can_be_joined():
    file = Drn('@type: DTMC\n@nr_states\n2\n@model\nstate 0 "(a & b[0])" ok\nstate 1 "(a & b[0])" (x=1)')
    assert find_states(file, "(a & b[0])") == {0, 1}
    assert find_states(file, '"(a & b[0])" & ok') == {0}
    assert find_states(file, "(x=1)") == {1}
