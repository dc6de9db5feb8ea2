"""The scripts in examples/ reproduce the papers, through the public interface alone."""

import ast
import runpy

import numpy as np
import pytest
from support import ROOT, assert_close, shared_file

import rqm_dialect
from rqm_dialect import approximate, rotations

EXAMPLES = ROOT / "examples"


def main_of(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))["main"]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_imports_public_names_only(path):
    public = {module.__name__: module.__all__ for module in (rqm_dialect, approximate, rotations)}
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rqm_dialect"):
            assert {alias.name for alias in node.names} <= set(public[node.module])


def test_the_adder_is_the_exclusive_or_of_its_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    surfaces = main_of("nonlinear_adder")(["--steps", "8"])
    x = np.sin(np.linspace(0, np.pi, 9)) ** 2
    for title, (p, q) in {"X": (x, x), "H": (x / 2, x / 2), "mixed": (x, x / 2)}.items():
        assert_close(surfaces[title], np.outer(p, 1 - q) + np.outer(1 - p, q), 1e-14)
    assert (tmp_path / "nonlinear_adder.png").read_bytes().startswith(b"\x89PNG")


def test_the_classifier_scores_as_the_adder_predicts(capsys):
    right, classifier = main_of("topic_classifier")([])
    assert f"ours:  {right} of 12 right" in capsys.readouterr().out
    assert classifier.report.optimized_gate_count == len(classifier.words) == 9
    lines = (EXAMPLES / "data/topics_train.txt").read_text().splitlines()
    team, ball = (
        sum(word in line.split() for line in lines) * np.pi / 24 for word in ("team", "ball")
    )
    expected = {"music": 0, "sport": (1 - np.cos(team) * np.cos(ball)) / 2}
    assert classifier.scores({"team", "ball", "unseen"}) == pytest.approx(expected)
    assert classifier.classify({"unseen"}) is None


def test_the_classifier_on_the_papers_data(tmp_path):
    training, test = (
        str(shared_file(f"data/lambeq/mc_{part}_data.txt")) for part in ("train", "test")
    )
    right, classifier = main_of("topic_classifier")([training, test])
    assert right == 30
    (tmp_path / "other.txt").write_text("0 tasty tasty\n")
    assert (
        main_of("topic_classifier")([training, str(tmp_path / "other.txt")])[1].words
        == classifier.words
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no sentences"),
        ("a b\nc\n", "data.txt:2: expected"),
        ("a w\nb w\n", "more than one topic"),
    ],
)
def test_the_classifier_refuses_bad_data(text, message, tmp_path, capsys):
    (tmp_path / "data.txt").write_text(text)
    with pytest.raises(SystemExit):
        main_of("topic_classifier")([str(tmp_path / "data.txt")] * 2)
    assert message in capsys.readouterr().err


def test_hhl_recovers_the_solution_by_both_routes_on_every_backend(capsys):
    errors = main_of("hhl_regression")([])
    for route in ("exact", "search"):
        assert list(errors[route]) == ["qiskit", "braket", "pennylane"]
        assert max(errors[route].values()) < (1e-12 if route == "exact" else 1e-3)
    assert capsys.readouterr().out.count("-1.0000   7.0000  11.0000  13.0000") == 6
