"""The nonlinear adder of Widdows (2022), compiled, simulated and plotted.

Two qubits get a fractional power of a gate each, and both flip a third. The chance of reading 1
there is a nonlinear sum of the two exponents. Needs Qiskit and matplotlib.
"""

import argparse

import numpy as np
from matplotlib.figure import Figure
from qiskit.quantum_info import Statevector

from rqm_dialect import loads, lower, optimize

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q;'
GENERATORS = {"X": ("x", "x"), "H": ("h", "h"), "mixed": ("x", "h")}
MATRICES = {"x": np.array([[0, 1], [1, 0]]), "h": np.array([[1, 1], [1, -1]]) / np.sqrt(2)}


def simulated(generators, theta, phi):
    """P(1) on the sum qubit. The angle π is one whole gate."""
    program = f"""{HEADER}
        pow({theta / np.pi}) @ {generators[0]} q[0];
        pow({phi / np.pi}) @ {generators[1]} q[1];
        cx q[0], q[2];
        cx q[1], q[2];
    """
    circuit = lower(optimize(loads(program), level=1).circuit, "qiskit")
    return Statevector(circuit).probabilities([2])[1]


def equation_7(theta, phi):
    """The paper's prediction for two X generators."""
    return (np.cos(theta / 2) * np.sin(phi / 2)) ** 2 + (np.sin(theta / 2) * np.cos(phi / 2)) ** 2


def generalisation(generators, theta, phi):
    """|α δ̄|² + |β̄ γ|², from the first rows of the paper's matrices in equations 4 and 5."""
    (alpha, beta), (gamma, delta) = (
        np.cos(angle / 2) * np.array([1, 0]) + 1j * np.sin(angle / 2) * MATRICES[name][0]
        for name, angle in zip(generators, (theta, phi))
    )
    return abs(alpha * delta.conjugate()) ** 2 + abs(beta.conjugate() * gamma) ** 2


def plot(theta, phi, surfaces, path):
    figure = Figure(figsize=(13, 4.5))
    figure.subplots_adjust(left=0, right=0.95, bottom=0.08, top=0.92, wspace=0.25)
    for place, (title, surface) in enumerate(surfaces.items(), 1):
        axes = figure.add_subplot(1, 3, place, projection="3d")
        axes.plot_surface(theta / np.pi, phi / np.pi, surface, cmap="viridis", vmin=0, vmax=1)
        axes.set(title=f"{title} generators", xlabel="θ / π", ylabel="φ / π", zlabel="P(1)")
        axes.set(xticks=[0, 1, 2], yticks=[0, 1, 2], zlim=(0, 1))
    figure.savefig(path, dpi=120)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=16, help="grid steps in each angle, 0 to 2π")
    parser.add_argument("--plot", default="nonlinear_adder.png", help="where the surfaces go")
    options = parser.parse_args(arguments)
    if options.steps < 4 or options.steps % 4:
        parser.error("--steps must be a positive multiple of 4, so that π/2 is on the grid")

    theta, phi = np.meshgrid(*[np.linspace(0, 2 * np.pi, options.steps + 1)] * 2, indexing="ij")

    def surface(function, generators):
        return np.vectorize(lambda a, b: function(generators, a, b))(theta, phi)

    ours = {title: surface(simulated, pair) for title, pair in GENERATORS.items()}
    rows = [("X: distance from equation 7", abs(ours["X"] - equation_7(theta, phi)).max(), 0)]
    for title, pair in GENERATORS.items():
        distance = abs(ours[title] - surface(generalisation, pair)).max()
        rows.append((f"{title}: distance from its generalisation", distance, 0))
    rows += [
        ("X: greatest P(1)", ours["X"].max(), 1),
        ("H: greatest P(1)", ours["H"].max(), 0.5),
        ("X: least P(1) at θ = π/2", ours["X"][options.steps // 4].min(), 0.5),
        ("X: greatest P(1) at θ = π/2", ours["X"][options.steps // 4].max(), 0.5),
    ]
    print(f"{theta.size} circuits for each surface\n{'':<42}{'ours':>10}{'paper':>8}")
    for title, found, printed in rows:
        print(f"{title:<42}{found:>10.3g}{printed:>8}")
    try:
        plot(theta, phi, ours, options.plot)
    except (OSError, ValueError) as error:
        parser.error(f"cannot write the plot: {error}")
    print(f"The surfaces are in {options.plot}")
    return ours


if __name__ == "__main__":
    main()
