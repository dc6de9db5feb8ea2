import json
import os
import pty
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pennylane as qml
import pytest
from braket.circuits import Circuit
from distributed import Client, LocalCluster
from qiskit import QuantumCircuit
from support import FAMILIES, HEADER_2, ROOT, random_circuit, rqm_opt

from rqm_dialect import RqmError, dumps, load, loads, optimize, optimize_many
from rqm_dialect.batch import run_all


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
    results = dict(run_all(eval, tasks, None, 2))
    assert "died" in str(results.pop(2))
    assert results == {0: 1, 1: 2, 3: 4, 4: 5, 5: 6}


@pytest.fixture(scope="module")
def cluster():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(
        **options, worker_dashboard_address="127.0.0.1:0", silence_logs=60
    ) as running:
        yield running


def test_a_dask_worker_is_killed_part_way(cluster):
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
    assert list(json.loads((tmp_path / "r.json").read_text())) == list(map(str, good))
    written = {path.name: path.read_text() for path in (tmp_path / "out").iterdir()}
    assert written == {path.name: rqm_opt(path, *options).out for path in good}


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
