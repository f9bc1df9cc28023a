# The outputs are permuted: entry i below is the wire on which output i ends.
# dacsynth output permutation: 1 2 0 3
# dacsynth input layout: 2 0 3
# dacsynth global phase: 0.5
.v q0 q1 q2 q3
.i q0 q1 q2 q3
.o q1 q2 q0 q3

BEGIN
H q0
tof q0 q3
Z q0 q1 q2
T* q2
swap q1 q3
END
