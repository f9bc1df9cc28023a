OPENQASM 2.0;
// The outputs are permuted: entry i below is the wire on which output i ends.
// dacsynth output permutation: 1 2 0 3
// dacsynth input layout: 2 0 3
// dacsynth global phase: 0.5
include "qelib1.inc";
gate ccz q0,q1,q2 { h q2; ccx q0,q1,q2; h q2; }
gate ecr q0,q1 { s q0; sx q1; cx q0,q1; x q0; }
gate iswap q0,q1 { s q0; s q1; h q0; cx q0,q1; cx q1,q0; h q1; }
qreg q[4];
h q[0];
cx q[0],q[3];
ccz q[0],q[1],q[2];
tdg q[2];
swap q[1],q[3];
ecr q[1],q[2];
sxdg q[0];
rzz(0.25) q[3],q[0];
iswap q[0],q[1];
