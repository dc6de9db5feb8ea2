"""Progress, Ctrl-C, and running out of memory."""

import os
import pty
import signal
import subprocess
import sys
import threading

import pytest
from support import FAMILIES, HEADER_2, random_circuit

from rqm_dialect import RqmError, optimize
from rqm_dialect.driver.registry import PASSES

CIRCUIT = random_circuit(FAMILIES["Toffoli"], 8, 600, seed=0)
COMMAND = [sys.executable, "-c", "from rqm_dialect.cli import main; main()"]
posix = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's terminals and limits")


def endless(path):
    """A file that is quick to read, and takes long at level 3."""
    layer = "".join(
        f"ccx q[{i}],q[{(i * 7 + 1) % 60}],q[{60 + i % 4}];h q[{i}];" for i in range(60)
    )
    layers = "".join(f"{layer}rx({angle}) q[0];" for angle in range(2000))
    path.write_text(f"{HEADER_2}qreg q[64];{layers}")
    return path


@pytest.mark.parametrize("threads", [1, 3])
def test_progress_rises_to_one_on_the_callers_thread(threads):
    calls = []
    optimize(
        CIRCUIT,
        3,
        threads=threads,
        progress=lambda *call: calls.append((*call, threading.get_ident())),
    )
    stages, shares, callers = zip(*calls)
    assert {*stages} <= {*PASSES}
    assert list(shares) == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert {*callers} == {threading.get_ident()}


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("after", [0, 6, 9])
def test_an_exception_from_the_listener_stops_the_compile(threads, after):
    calls = iter(range(after))

    def listener(stage, share):
        if next(calls, None) is None or share == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        optimize(CIRCUIT, 3, threads=threads, progress=listener)
    assert optimize(CIRCUIT, 1).circuit.size()


@pytest.mark.parametrize("options", [{"threads": 0}, {"threads": 1.5}, {"progress": 3}])
def test_bad_options_are_refused(options):
    with pytest.raises(RqmError, match=next(iter(options))):
        optimize(CIRCUIT, **options)


@posix
def test_a_terminal_shows_progress_and_ctrl_c_ends_the_command(tmp_path):
    screen, terminal = pty.openpty()
    output = tmp_path / "out.qasm"
    command = [*COMMAND, endless(tmp_path / "in.qasm"), "-O3", "--threads", "2", "-o", output]
    # The test runner may have been started with the signal ignored.
    with subprocess.Popen(["env", "--default-signal=INT", *command], stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
    os.close(screen)
    assert b"rqm-opt: rqm-" in shown
    assert not output.exists()


@posix
@pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan needs the address space"
)
@pytest.mark.parametrize("threads", ["1", "2"])
def test_running_out_of_memory_is_an_error(tmp_path, threads):
    path = tmp_path / "in.qasm"
    path.write_text(HEADER_2 + "qreg q[5];" + "c4x q[0],q[1],q[2],q[3],q[4];h q[0];" * 60_000)
    limited = ["sh", "-c", 'ulimit -v 500000; exec "$@"', "sh"]
    command = [*limited, *COMMAND, path, "-O3", "--basis", "u,cx", "--threads", threads]
    outcome = subprocess.run(command, capture_output=True, text=True)
    assert (outcome.returncode, outcome.stdout) == (1, "")
    assert outcome.stderr == "rqm-opt: error: there is not enough memory for this circuit\n"
