"""Each SDK's names for the gates and noise channels, shared by its reader and its emitter."""


def _table(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())  # pyright: ignore[reportReturnType]


QISKIT = _table("""
    id=IGate x=XGate y=YGate z=ZGate h=HGate s=SGate sdg=SdgGate t=TGate tdg=TdgGate sx=SXGate
    sxdg=SXdgGate rx=RXGate ry=RYGate rz=RZGate p=PhaseGate u=UGate u2=U2Gate r=RGate cx=CXGate
    cy=CYGate cz=CZGate ch=CHGate cs=CSGate csdg=CSdgGate csx=CSXGate crx=CRXGate cry=CRYGate
    crz=CRZGate cp=CPhaseGate cu3=CU3Gate cu=CUGate swap=SwapGate iswap=iSwapGate dcx=DCXGate
    ecr=ECRGate rxx=RXXGate ryy=RYYGate rzz=RZZGate rzx=RZXGate xx_plus_yy=XXPlusYYGate
    xx_minus_yy=XXMinusYYGate ccx=CCXGate ccz=CCZGate cswap=CSwapGate rccx=RCCXGate rc3x=RC3XGate
    c3sqrtx=C3SXGate u1=U1Gate u3=U3Gate cu1=CU1Gate
""")
"""For each of our gates that Qiskit has, the class in `qiskit.circuit.library`."""

QISKIT_INSTRUCTIONS = {"c3sx": "c3sqrtx", "rcccx": "rc3x", "global_phase": "gphase"}
"""Our names for the standard instructions that Qiskit names differently."""

QISKIT_PREDICATES = _table(
    "eq=equal ne=not_equal lt=less le=less_equal gt=greater ge=greater_equal"
)
"""The functions in `qiskit.circuit.classical.expr`. In upper case, they name its operations."""

BRAKET = _table("""
    id=I x=X y=Y z=Z h=H s=S sdg=Si t=T tdg=Ti sx=V sxdg=Vi rx=Rx ry=Ry rz=Rz p=PhaseShift u=U
    r=PRx gpi=GPi gpi2=GPi2 cx=CNot cy=CY cz=CZ csx=CV cp=CPhaseShift swap=Swap iswap=ISwap
    pswap=PSwap xy=XY ecr=ECR rxx=XX ryy=YY rzz=ZZ ms=MS cphaseshift00=CPhaseShift00
    cphaseshift01=CPhaseShift01 cphaseshift10=CPhaseShift10 ccx=CCNot cswap=CSwap
""")
"""The classes in `braket.circuits.gates`. In lower case, they are methods of `Circuit`."""

PENNYLANE = _table("""
    x=PauliX y=PauliY z=PauliZ h=Hadamard s=S t=T sx=SX rx=RX ry=RY rz=RZ p=PhaseShift u=U3 u2=U2
    rot=Rot cx=CNOT cy=CY cz=CZ ch=CH crx=CRX cry=CRY crz=CRZ crot=CRot cp=ControlledPhaseShift
    swap=SWAP iswap=ISWAP pswap=PSWAP xy=IsingXY ecr=ECR rxx=IsingXX ryy=IsingYY rzz=IsingZZ
    cphaseshift00=CPhaseShift00 cphaseshift01=CPhaseShift01 cphaseshift10=CPhaseShift10
    ccx=Toffoli ccz=CCZ cswap=CSWAP
""")
"""The classes in `pennylane`."""

_CHANNELS = _table("""
    bit_flip=BitFlip phase_flip=PhaseFlip amplitude_damping=AmplitudeDamping
    phase_damping=PhaseDamping
""")
PENNYLANE_CHANNELS = _CHANNELS | {"depolarizing": "DepolarizingChannel"}
BRAKET_CHANNELS = _CHANNELS | _table("""
    depolarizing=Depolarizing pauli_channel=PauliChannel two_qubit_dephasing=TwoQubitDephasing
    two_qubit_depolarizing=TwoQubitDepolarizing
    generalized_amplitude_damping=GeneralizedAmplitudeDamping
""")
