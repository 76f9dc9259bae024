import json

import pytest

from densym.cli import main

PAPER = """
[density]
parameters = { a = "(0, oo)", lambda = "(0, oo)" }
cdf = "G^a"

[let]
G = "1 - exp(-lambda*x)"

[[claim]]
id = "good"
of = "score(a)"
printed = "n/a + sum_i(log(G))"

[[claim]]
id = "bad"
where = "Eq. (7)"
of = "score(a)"
printed = "n/a - sum_i(log(G))"
"""


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.toml").write_text(PAPER)
    return tmp_path / "paper.toml"


def test_the_kurtosis_sign_of_bete_is_found_and_repaired(paper, capsys):
    assert main(["audit", "bete", "--only", "cor-2.8-kurtosis", "--json"]) == 0
    (claim,) = json.loads(capsys.readouterr().out)["papers"][0]["claims"]
    assert claim["verdict"] == "wrong"
    assert claim["repair"]["edits"] == ["+ 3*moment(1)^4  ->  - 3*moment(1)^4"]
    # At all ones BETE is an exponential law, whose kurtosis is 9.
    assert set(claim["counterexample"]["at"].values()) == {1}
    assert claim["counterexample"]["true"] == pytest.approx(9)
    written = {path.name for path in (paper.parent / "densym-report").iterdir()}
    assert written == {"bete-selection.html", "index-selection.html"}


def test_findings_are_printed_and_only_strict_makes_them_an_error(paper, capsys):
    assert main(["audit", "paper.toml"]) == 0
    printed = capsys.readouterr().out
    assert "Eq. (7)" in printed and "repair:" in printed
    assert main(["audit", "paper.toml", "--strict"]) == 1
    assert main(["audit", "paper.toml", "--strict", "--only", "good"]) == 0


def test_json_is_the_whole_of_standard_output(paper, capsys):
    main(["audit", "paper.toml", "--json", "--format", "md", "--out", "there"])
    document = json.loads(capsys.readouterr().out)
    assert document["schema"] == 1
    assert [claim["verdict"] for claim in document["papers"][0]["claims"]] == ["proved", "wrong"]
    assert (paper.parent / "there" / "paper.md").is_file()


@pytest.mark.parametrize(
    ("change", "words", "message"),
    [
        (("n/a - ", "n/a - lamda*"), [], 'claim "bad", printed: unknown name "lamda"; did you'),
        (("n/a - ", "(n/a - "), [], "unbalanced bracket"),
        (("[let]", "[let"), [], "broken TOML"),
        (("G^a", "2*G^a"), [], "not a distribution"),
        (("", ""), ["missing.toml"], "missing.toml"),
        (("", ""), ["betee"], 'did you mean "bete"'),
        (("", ""), ["--only", "god"], 'did you mean "good"'),
    ],
)
def test_bad_input_gets_one_message_and_status_2(paper, capsys, change, words, message):
    paper.write_text(PAPER.replace(*change))
    assert main(["audit", "paper.toml", *words]) == 2
    out, error = capsys.readouterr()
    assert message in error and "Traceback" not in error
    assert not out
    assert not (paper.parent / "densym-report").exists()


def test_list_names_what_ships(capsys):
    assert main(["list"]) == 0
    printed = capsys.readouterr().out
    assert all(name in printed for name in ("log_logistic", "marshall_olkin", "kw_ete", "pumps"))
    main(["list", "--json"])
    assert len(json.loads(capsys.readouterr().out)["data_sets"]) == 9
