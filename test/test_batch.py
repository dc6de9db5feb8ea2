import json
import os
import pty
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pennylane as qml
import pytest
from braket.circuits import Circuit
from distributed import Client, LocalCluster
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from support import FAMILIES, HEADER_2, ROOT, random_circuit, rqm_opt

from rqm_dialect import RqmError, RqmWarning, dumps, load, loads, optimize, optimize_many
from rqm_dialect.driver.executors import futures, run_all

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
"""Options for a Dask cluster on loopback that logs nothing."""


def batch(count, length=40):
    return [random_circuit(FAMILIES["Toffoli"], 5, length, seed) for seed in range(count)]


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(2)])
def test_results_are_those_of_a_serial_run(executor):
    dynamic = load(ROOT / "test/filecheck/frontends/dynamic.qasm")
    tape = qml.tape.QuantumScript([qml.H(0), qml.T(0)], [qml.probs()])
    circuits = [*batch(2), loads(dumps(batch(1, 400)[0])), dynamic, Circuit().h(0).t(0).h(3), tape]
    for result, circuit in zip(optimize_many(circuits, executor=executor), circuits, strict=True):
        expected = optimize(circuit)
        assert (type(result.circuit), result.report) == (type(circuit), expected.report)
        assert dumps(result.circuit) == dumps(expected.circuit)


def test_a_bad_circuit_is_named_or_returned():
    bad = QuantumCircuit(1)
    bad.rx(0.1, 0)
    circuits = [QuantumCircuit(1), bad]
    with pytest.raises(RqmError, match=r"circuit 1: .*no exact form"):
        optimize_many(circuits, basis="clifford-t")
    good, error = optimize_many(circuits, basis="clifford-t", return_errors=True)
    assert (good.circuit, type(error), optimize_many([])) == (circuits[0], RqmError, [])


def test_a_task_that_kills_its_process_loses_no_other():
    tasks = [("1",), ("2",), ("__import__('os')._exit(1)",), ("4",), ("5",), ("6",)]
    results = {index: finished.value for index, finished in run_all(eval, tasks, None, 2)}
    assert "died" in str(results.pop(2))
    assert results == {0: 1, 1: 2, 3: 4, 4: 5, 5: 6}


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, **LOCAL) as running:
        yield running


@pytest.fixture(params=["default", "threads", "processes", "address", "client", "cluster"])
def executor(request):
    if request.param == "default":
        yield None
    elif request.param in ("threads", "processes"):
        with (ThreadPoolExecutor if request.param == "threads" else ProcessPoolExecutor)(2) as pool:
            yield pool
    elif request.param == "client":
        with Client(request.getfixturevalue("cluster"), set_as_default=False) as client:
            yield client
            assert client.status == "running"
    else:
        running = request.getfixturevalue("cluster")
        yield running if request.param == "cluster" else running.scheduler_address


class Unpicklable:
    def __deepcopy__(self, memo):
        return self

    def __reduce__(self):
        raise TypeError("this stays in its process")


def with_gate(gate):
    circuit = batch(1, 10)[0]
    circuit.append(gate, [0])
    return circuit


def test_any_basis_and_circuit_gives_the_results_and_warnings_of_a_serial_run(executor):
    circuits = [with_gate(Gate(f"pulse{index}", 1, [])) for index in range(6)]
    circuits[2].metadata = {"note": Unpicklable()}
    names = dict.fromkeys(["rz", "sx", "cz", "measure"])

    def observed(run):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            results = run()
        said = [str(each.message) for each in caught if each.category is RqmWarning]
        return [(result.circuit.count_ops(), result.report) for result in results], said

    expected = observed(lambda: [optimize(circuit, 1, names.keys()) for circuit in circuits])
    assert len(expected[1]) == len(circuits)
    for basis in (names.keys(), iter(sorted(names))):
        assert observed(partial(optimize_many, circuits, 1, basis, executor=executor)) == expected


def test_the_callers_filters_apply_to_warnings_of_any_kind():
    ((_, finished),) = run_all(warnings.warn, [("old", DeprecationWarning)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(DeprecationWarning, match="old"):
            finished.repeat_warnings()


def test_a_tape_keeps_its_gradient():
    def cost(angle):
        tape = qml.tape.QuantumScript([qml.RX(angle, 0), qml.RX(angle, 0)], [qml.expval(qml.Z(0))])
        (result,) = optimize_many([tape])
        return qml.execute([result.circuit], qml.device("default.qubit"), "backprop")[0]

    angle = qml.numpy.array(0.3)
    assert qml.grad(cost)(angle) == pytest.approx(-2 * qml.numpy.sin(0.6))


def test_what_is_no_circuit_or_executor_is_an_error():
    module = loads("qubit q; h q;")
    errors = optimize_many(["text", (x for x in ()), module], basis=5, return_errors=True)
    assert [type(error) for error in errors] == [RqmError] * 3
    with ThreadPoolExecutor(1) as closed:
        pass
    for executor, message in ((closed, "after shutdown"), (4, "must be"), (Client, "must be")):
        with pytest.raises(RqmError, match=message):
            optimize_many([module], executor=executor)
    with pytest.raises(RqmError, match="a list of circuits"):
        optimize_many(module)


def test_a_cluster_without_workers_gets_a_warning_and_then_an_error(monkeypatch, files, tmp_path):
    monkeypatch.setattr(futures, "PATIENCE", 0.1)
    with LocalCluster(n_workers=0, **LOCAL) as empty:
        with pytest.warns(RqmWarning, match="no workers"), pytest.raises(RqmError, match="has had"):
            optimize_many(batch(2), executor=empty)
        where = ["--output-dir", tmp_path / "out", "--scheduler", empty.scheduler_address]
        status, _, err = rqm_opt(files[0], *where)
    assert status == 1
    assert err.startswith("rqm-opt: warning: the Dask cluster at")


def test_a_batch_survives_the_death_of_a_dask_worker(cluster):
    circuits, killed = batch(24, 60), []
    with Client(cluster, set_as_default=False) as client:
        victim, pid = min(client.run(os.getpid).items())

        def kill():
            seen = set()
            for _ in range(6000):
                seen.update(
                    key
                    for key, task in list(cluster.scheduler.tasks.items())
                    if task.state == "memory"
                )
                if (seen or len(cluster.scheduler.tasks) in range(1, 20)) and client.processing()[
                    victim
                ]:
                    os.kill(pid, signal.SIGKILL)
                    killed.append(pid)
                    return
                time.sleep(0.01)

        killer = threading.Thread(target=kill, daemon=True)
        killer.start()
        results = optimize_many(circuits, executor=cluster.scheduler_address)
    assert killed
    assert [result.circuit for result in results] == [
        optimize(circuit).circuit for circuit in circuits
    ]


@pytest.fixture
def files(tmp_path):
    texts = [dumps(circuit, "qasm2") for circuit in batch(3)]
    texts.insert(1, HEADER_2 + "hh q;")
    for index, text in enumerate(texts):
        (tmp_path / f"{index}.qasm").write_text(text)
    return [*sorted(tmp_path.glob("*.qasm")), tmp_path / "absent.qasm"]


@pytest.mark.parametrize("where", ["processes", "cluster"])
def test_the_command_reports_bad_files_and_keeps_the_others(files, tmp_path, request, where):
    extra = (
        ["-j", 2]
        if where == "processes"
        else ["--scheduler", request.getfixturevalue("cluster").scheduler_address]
    )
    options = ["-O2", "-t", "qasm3"]
    status, out, err = rqm_opt(
        *files, *options, "--output-dir", tmp_path / "out", "--report", tmp_path / "r.json", *extra
    )
    assert (status, out) == (1, "")
    assert all(part in err for part in ("1.qasm:3:1: error", "absent.qasm", "2 of 5 files failed"))
    good = [files[0], *files[2:4]]
    report = json.loads((tmp_path / "r.json").read_text())
    assert list(report) == list(map(str, files))
    assert [name for name in report if "error" not in report[name]] == list(map(str, good))
    assert report[str(files[1])]["error"] == rqm_opt(files[1]).err.splitlines()[0]
    assert "cannot read" in report[str(files[-1])]["error"]
    written = {path.name: path.read_text() for path in (tmp_path / "out").iterdir()}
    assert written == {path.name: rqm_opt(path, *options).out for path in good}


def test_a_cluster_gives_the_commands_warnings_and_finds_includes(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.inc").write_text("gate g a { h a; }")
    (tmp_path / "a.qasm").write_bytes('include "mine.inc"; qubit é; g é;'.encode("latin-1"))
    serial = rqm_opt("a.qasm")
    status, _, err = rqm_opt(
        "a.qasm", "--output-dir", "o", "--scheduler", cluster.scheduler_address
    )
    assert "Latin-1" in err
    assert (status, (tmp_path / "o/a.mlir").read_text(), err) == serial


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_ctrl_c_ends_the_batch_and_keeps_the_finished_files(files, tmp_path, send):
    endless = [tmp_path / f"pipe{index}.qasm" for index in range(5)]
    for path in endless:
        os.mkfifo(path)  # Nothing is written to it, so its compile never ends.
    command = [sys.executable, ROOT / "tools/rqm-opt", files[0], files[1], *endless, "-j", "1"]
    command += ["--output-dir", tmp_path / "out", "--report", tmp_path / "r.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            assert b"1.qasm:3:1: error" in process.stderr.readline()
            send(process.pid, signal.SIGINT)
            # The pipe closes only when the workers have gone too.
            assert b"Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["0.mlir"]
    report = json.loads((tmp_path / "r.json").read_text())
    assert ["error" in entry for entry in report.values()] == [False] + [True] * 6


def test_no_result_overwrites_an_input_or_another_result(files, tmp_path):
    assert "the input" in rqm_opt(files[0], "-t", "qasm2", "--output-dir", tmp_path).err
    assert "would overwrite that of" in rqm_opt(files[0], files[0], "--output-dir", tmp_path).err
    assert "--output-dir" in rqm_opt(*files).err


def test_progress_shows_on_a_terminal(files, tmp_path):
    reader, terminal = pty.openpty()
    command = [
        sys.executable,
        ROOT / "tools/rqm-opt",
        files[0],
        files[2],
        "--output-dir",
        tmp_path / "out",
    ]
    subprocess.run(command, stderr=terminal, check=True)
    assert b"[1/2]" in os.read(reader, 4096)
    os.close(reader), os.close(terminal)
