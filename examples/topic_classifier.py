"""The bag-of-words classifier of Widdows (2022), with its training circuit fused.

Each pair of a word and a topic has a qubit, which turns by π/24 whenever training sees the pair. To
classify a sentence, the qubits of its words flip a score qubit for each topic, and the topic most
likely to read 1 wins. Needs Qiskit and Qiskit Aer.

A data file has one sentence a line, after its topic. Lines that start with # are comments.
"""

import argparse
from collections import Counter
from math import pi
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from rqm_dialect import optimize

DATA = Path(__file__).parent / "data"
INCREMENT = pi / 24
WORDS = 9
TIE = 1e-9


def read(path):
    """Pairs of a topic and a set of words: a second CX for a repeated word would undo the first."""
    sentences = []
    for number, line in enumerate(Path(path).read_text(encoding="utf-8").splitlines(), 1):
        if line.strip() and not line.startswith("#"):
            topic, *words = line.lower().split()
            if not words:
                raise ValueError(f"{path}:{number}: expected a topic and then a sentence")
            sentences.append((topic, set(words)))
    if not sentences:
        raise ValueError(f"{path}: there are no sentences")
    return sentences


def salient_words(training):
    """Of the words seen with one topic only, those that cover the most sentences, greedily.

    Ties go to the commoner word, and then to the alphabet.
    """
    topics_of = Counter(word for _, word in {(t, w) for t, words in training for w in words})
    candidates = sorted(word for word, topics in topics_of.items() if topics == 1)
    if not candidates:
        raise ValueError("every training word occurs in more than one topic")
    chosen, everything = [], Counter(word for _, words in training for word in words)
    while candidates and len(chosen) < WORDS:
        gains = Counter(w for _, words in training if words.isdisjoint(chosen) for w in words)
        chosen.append(max(candidates, key=lambda word: (gains[word], everything[word])))
        candidates.remove(chosen[-1])
    return chosen


class Classifier:
    def __init__(self, training):
        self.topics = sorted({topic for topic, _ in training})
        self.words = salient_words(training)
        # Each topic's word qubits, and then its score qubit, stand together.
        pairs = [(topic, word) for topic in self.topics for word in (*self.words, None)]
        self.qubit = {pair: index for index, pair in enumerate(pairs)}
        circuit = QuantumCircuit(len(pairs))
        for topic, words in training:
            for word in self.known(words):
                circuit.rx(INCREMENT, self.qubit[topic, word])
        self.most_turns = circuit.depth()
        self.trained, self.report = optimize(circuit, level=1, check=True)

    def known(self, words):
        return [word for word in self.words if word in words]

    def scores(self, words):
        """For each topic, the exact chance of reading 1 on its score qubit."""
        circuit = self.trained.copy()
        for topic in self.topics:
            for word in self.known(words):
                circuit.cx(self.qubit[topic, word], self.qubit[topic, None])
        circuit = optimize(circuit, level=1, basis="u,cx").circuit
        for topic in self.topics:
            circuit.save_probabilities([self.qubit[topic, None]], label=topic)
        data = AerSimulator(method="matrix_product_state").run(circuit, shots=1).result().data()
        return {topic: data[topic][1] for topic in self.topics}

    def classify(self, words):
        """The topic with the highest score, or None if there is a tie."""
        scores = self.scores(words)
        best = [topic for topic in scores if scores[topic] > max(scores.values()) - TIE]
        return best[0] if len(best) == 1 else None


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE", help="the training and the test set")
    files = parser.parse_args(arguments).files
    if len(files) not in (0, 2):
        parser.error("give a training file and a test file, or neither")
    try:
        training, test = map(read, files or (DATA / "topics_train.txt", DATA / "topics_test.txt"))
        classifier = Classifier(training)
    except (OSError, ValueError) as error:
        parser.error(str(error))

    answers = [classifier.classify(words) for _, words in test]
    right = sum(answer == topic for answer, (topic, _) in zip(answers, test))
    if not files:
        print("These are the project's own model-labelled sentences, not the paper's.")
    print(f"words, from {len(training)} training sentences: {' '.join(classifier.words)}")
    if classifier.most_turns * INCREMENT > pi:
        print("warning: a word's qubit turns past π, where more evidence lowers its score")
    print(f"training circuit, on {len(classifier.qubit)} qubits:\n{classifier.report}")
    print(f"ours:  {right} of {len(test)} right; {answers.count(None)} tied, counted as wrong")
    print("paper: 30 of 30, on the meaning-classification sentences of Lorenz et al.")
    return right, classifier


if __name__ == "__main__":
    main()
