"""Models in the forms that PRISM's manual and exporter give, plain and compressed. The values are derived by hand."""

import bz2
import gzip
import io
import lzma
import tarfile

import pytest

from cfgprob.analysis.models.answers import ModelQuery, answer
from cfgprob.analysis.models.reading import read_model
from cfgprob.frontends.problems import InputError
from tests.solver.formats.test_drn import COIN
from tests.tools import cfgprob, write_files

# State 0 is visited 1 / (1 − 1/4 × 4/5) = 5/4 times, and state 1 a quarter as often: 5/16 times.
# So `ok` has probability 15/16. The time is 2 × 5/4 + 8 × 4/5 × 5/16 = 4.5, and the others 16 × 5/16 + 4 × 15/16.
LINK = {
    "m.tra": "# Transitions (DTMC)\n4 6\n0 1 1/4 send\n0 2 .75 send\n1 0 0.8\n1 3 2e-1\n2 2 1\n3 3 1\n",
    "m.sta": "# States\n(x,sent)\n0:(0,false)\n1:(1,false)\n2:(2,true)\n3:(2,false)\n",
    "m.lab": '# Labels\n0="init" 1="deadlock" 2="ok"\n0: 0\n2: 2\n',
    "m1.srew": '# Reward structure "time"\n# State rewards\n4 1\n0 2\n',
    "m1.trew": '# Reward structure "time"\n# Transition rewards\n4 1\n1 0 8\n',
    "m2.srew": "# Reward structure\n# State rewards\n4 1\n1 16\n",
    "m2.trew": "# Reward structure\n# Transition rewards\n4 1\n0 2 4\n",
}
LINK_IN_ONE = "\n".join(LINK.values())
LINK_IN_ROWS = LINK | {
    "m.tra": "4 6\n0 0.25:1 0.75:2\n1 0.8:0 0.2:3\n2 1:2\n3 1:3\n",
    "m1.trew": "4 1\n0\n1 8:0\n2\n3\n",
    "m2.trew": "4 1\n0 4:2\n1\n2\n3\n",
}
# Resting pays 1 a step. Betting is at state 1 a third of the time, which pays 6.
BETS = {"m.tra": "2 3 4\n0 0 0 1 rest\n0 1 0 0.5 bet\n0 1 1 0.5 bet\n1 0 0 1\n", "m.trew": "2 3 2\n0 0 0 1\n1 0 0 6\n"}
BETS_IN_ROWS = {"m.tra": "2 3 4\n0 1:0 rest\n0 0.5:0 0.5:1 bet\n1 1:0\n", "m.trew": "2 3 2\n0 1:0\n0\n1 6:0\n"}


def without_headings(text):
    return "".join(line for line in text.splitlines(keepends=True) if not line.startswith("#"))


def tar(**files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


def solve(folder, files, objective, *targets, rewards=None):
    write_files(folder, files)
    file = read_model(str(folder / next(iter(files))), [], with_rewards=True).file
    return answer(file, ModelQuery(objective, targets, None, None, rewards, False), None)


@pytest.mark.parametrize(
    "files",
    [
        LINK,
        LINK_IN_ROWS,
        {"m.pexp": LINK_IN_ONE},
        {name: without_headings(text) for name, text in LINK.items()},
        {name: text.replace("\n", "\r\n") for name, text in LINK.items()},
        {f"{name}.xz": lzma.compress(text.encode()) for name, text in LINK.items()},
    ],
    ids=["files", "rows", "one file", "no headings", "CRLF", "xz"],
)
def test_each_form_of_a_chain_has_the_same_values(tmp_path, files):
    def value(*question, **rewards):
        return solve(tmp_path, files, *question, **rewards).values[0]

    assert value("hitting", "ok") == pytest.approx(15 / 16)
    assert value("hitting", "x=2 & sent=false") == pytest.approx(1 / 16)
    assert value("hitting", "deadlock") == 0
    assert value("total-reward", rewards="1") == pytest.approx(4.5)
    assert value("total-reward", rewards="2") == pytest.approx(8.75)


@pytest.mark.parametrize("files", [BETS, BETS_IN_ROWS], ids=["lines", "rows"])
def test_an_mdp_keeps_its_actions(tmp_path, files):
    found = solve(tmp_path, files, "mean-payoff")
    assert (found.values.tolist(), found.action_names) == (pytest.approx([2, 2]), ["bet", "0"])


def test_a_dead_end_pays_its_state_reward_for_ever(tmp_path):
    assert solve(tmp_path, {"m.tra": "2 1\n0 1 1", "m.srew": "2 1\n1 3"}, "mean-payoff").values.tolist() == [3, 3]


def test_parallel_transitions_are_paid_in_order_or_refused(tmp_path):
    files = {"m.tra": "2 2\n0 1 0.25 a\n0 1 0.75 b", "m.trew": "2 2\n0 1 4\n0 1 8"}
    assert solve(tmp_path, files, "total-reward").values[0] == 7
    with pytest.raises(InputError, match=r"m\.trew:2: several commands"):
        solve(tmp_path, files | {"m.trew": "2 1\n0 1 4"}, "total-reward")


def test_another_models_rewards_are_left_alone(tmp_path):
    write_files(tmp_path, LINK | {"m1.tra": LINK["m.tra"]})
    assert read_model(str(tmp_path / "m.tra"), [], with_rewards=True).file.reward_names == []


def test_the_command_says_which_parts_it_found_and_takes_others(tmp_path):
    write_files(tmp_path, LINK | {"other.lab": '0="lost"\n3: 0'})
    done = cfgprob("solve", "m.tra", "--total-reward", "--rewards", "time", cwd=tmp_path)
    assert done.stdout.splitlines()[2].split() == ["0", "4.5", "init"]
    assert done.stderr == "note: also read m.lab, m.sta, m1.srew, m1.trew, m2.srew, m2.trew\n"
    done = cfgprob("solve", "m.tra", "other.lab", "--target", "lost", cwd=tmp_path)
    assert (done.stdout.splitlines()[2].split(), done.stderr) == (["0", "0.0625"], "")


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize("content", [COIN.encode(), tar(coin=COIN)], ids=["text", "tar"])
def test_compression_is_told_by_content(tmp_path, compress, content):
    assert solve(tmp_path, {"coin.drn": compress(content)}, "hitting", "1").values[0] == 0.25
    with pytest.raises(InputError, match="cannot be unpacked"):
        solve(tmp_path, {"coin.drn": compress(content)[:-20]}, "hitting", "1")


def test_unpacking_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("cfgprob.analysis.models.unpacking.MOST_BYTES", 1 << 20)
    with pytest.raises(InputError, match="unpacks to over 1 MB"):
        solve(tmp_path, {"m.gz": gzip.compress(b" " * (2 << 20))}, "reach")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.tra", "# Transitions (CTMC)\n1 1\n0 0 1", "m.tra:1: .*CTMC, so it runs in continuous time"),
        ("m.tra", "2 1\n0 1 200", "m.tra:2: .*A CTMC"),
        ("m.tra", "1 1 1 1\n- - 0 - 0\n0 0 0 1 0", "POMDP"),
        ("m.tra", "1 1\n0 0 [0.9,1]", "m.tra:2: the model has intervals"),
        ("m.tra", LINK["m.tra"].removesuffix("3 3 1\n"), "m.tra:2: 6 entries are announced, but there are 5"),
        ("m.tra", "4000000000 1\n0 0 1", "is the first number right"),
        ("m.tra", "1 1 1\n0 1 0 1", "no action 0"),
        ("m.tra", LINK["m.lab"], "give the .tra file first"),
        ("m.tra", "dtmc\n0 0 1", "Storm's explicit input format"),
        ("m.tra", "// a link\ndtmc\nmodule link", "source, not an export"),
        ("m.tra", gzip.compress(tar(**{"index.json": "{}"}), mtime=0), "UMB"),
        ("m.tra", tar(a="", b=""), "archive of 2 files"),
        ("m.tra", b"PK\x03\x04", "compressed with zip"),
        ("m.lab", '0="init"\n4: 0', "m.lab:2: state 4 is out of range"),
        ("m.lab", '0="init"\n0: 1', "m.lab:2: the first line has no label '1'"),
        ("m.lab", "", "m.lab:1: the file is empty"),
        ("m.sta", "(x)\n0:(0)", "m.sta:1: 1 states, but the model has 4"),
        ("m1.srew", "5 0", "m1.srew:1: .*do not fit this DTMC with 4 states"),
        ("m1.trew", "4 1\n0 3 1", "m1.trew:2: there is no such transition from 0 to 3"),
    ],
    ids=range(19),
)
def test_what_cannot_be_solved_is_refused_with_its_file_and_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        solve(tmp_path, LINK | {name: content}, "reach")
