"""Times `rqm-opt FILE -O1 -t qasm2` against a Qiskit script, each as a whole process.

The Qiskit script loads the file, runs Optimize1qGatesDecomposition to {u, cx} and dumps it.
The two alternate, and the figure for each is its median wall time.

    python benchmarks/whole_process.py FILE...
"""

import argparse
import compileall
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

import rqm_dialect

BASELINE = """
import sys
from qiskit import qasm2
from qiskit.transpiler.passes import Optimize1qGatesDecomposition
circuit = qasm2.load(sys.argv[1], custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
qasm2.dump(Optimize1qGatesDecomposition(basis=["u", "cx"])(circuit), sys.argv[2])
"""


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, check=True)
    return time.perf_counter() - start


def compare(file, repeats):
    """The median seconds of rqm-opt and of Qiskit."""
    # An installed package has its bytecode; a checkout may not.
    compileall.compile_dir(Path(rqm_dialect.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        output = str(Path(folder, "out.qasm"))
        tool = Path(sysconfig.get_path("scripts"), "rqm-opt")
        ours = [tool, file, "-O1", "-t", "qasm2", "-o", output]
        theirs = [sys.executable, "-c", BASELINE, file, output]
        pairs = [(seconds(ours), seconds(theirs)) for _ in range(repeats + 1)][1:]
    return [statistics.median(times) for times in zip(*pairs)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    print("| file | rqm-opt, s | Qiskit, s | ratio |\n| --- | --- | --- | --- |")
    for file in arguments.files:
        ours, theirs = compare(file, arguments.repeats)
        print(f"| {file.stem} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()
