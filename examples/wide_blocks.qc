.v q0 q1 q2 q3 q4 q5 q6 q7 q8 q9 q10 q11 q12 q13 q14 q15
.i q0 q1 q2 q3 q4 q5 q6 q7 q8 q9 q10 q11 q12 q13 q14 q15
.o q0 q1 q2 q3 q4 q5 q6 q7 q8 q9 q10 q11 q12 q13 q14 q15

BEGIN
H q0
H q1
H q2
H q3
H q4
H q5
H q6
H q7
tof q1 q0
tof q4 q0
tof q9 q0
tof q10 q0
tof q14 q0
tof q2 q1
tof q5 q1
tof q6 q1
tof q10 q1
tof q12 q1
tof q13 q1
tof q0 q2
tof q1 q2
tof q3 q2
tof q5 q2
tof q6 q2
tof q10 q2
tof q13 q2
tof q12 q3
tof q13 q3
tof q0 q4
tof q12 q4
tof q13 q4
tof q2 q5
tof q9 q5
tof q14 q5
tof q1 q6
tof q11 q6
tof q14 q6
tof q8 q7
tof q9 q7
tof q10 q7
tof q0 q8
tof q3 q8
tof q4 q8
tof q5 q8
tof q7 q8
tof q9 q8
tof q12 q8
tof q13 q8
tof q15 q8
tof q0 q9
tof q5 q9
tof q8 q9
tof q10 q9
tof q13 q9
tof q0 q10
tof q1 q10
tof q2 q10
tof q4 q10
tof q8 q10
tof q13 q10
tof q3 q11
tof q4 q11
tof q14 q11
tof q15 q11
tof q1 q12
tof q5 q12
tof q13 q12
tof q0 q13
tof q1 q13
tof q3 q13
tof q8 q13
tof q9 q13
tof q15 q13
tof q8 q14
tof q10 q14
tof q11 q14
tof q13 q14
tof q4 q15
tof q9 q15
tof q11 q15
tof q12 q15
tof q13 q15
T* q0
T* q1
T q2
T* q3
T* q4
T q5
T* q6
T q7
T q8
T q9
T* q10
T* q11
T* q12
T q13
T q14
T* q15
tof q2 q0
tof q4 q0
tof q5 q0
tof q7 q0
tof q8 q0
tof q11 q0
tof q12 q0
tof q13 q0
tof q15 q0
tof q5 q1
tof q6 q1
tof q8 q1
tof q10 q1
tof q11 q1
tof q13 q1
tof q1 q2
tof q6 q2
tof q7 q2
tof q13 q2
tof q0 q3
tof q1 q3
tof q2 q3
tof q5 q4
tof q6 q4
tof q7 q4
tof q8 q4
tof q10 q4
tof q11 q4
tof q13 q4
tof q1 q5
tof q4 q5
tof q7 q5
tof q12 q5
tof q15 q5
tof q1 q6
tof q3 q6
tof q12 q6
tof q14 q6
tof q1 q7
tof q2 q7
tof q12 q7
tof q13 q7
tof q1 q8
tof q3 q8
tof q4 q8
tof q5 q8
tof q11 q8
tof q12 q8
tof q3 q9
tof q6 q9
tof q12 q9
tof q14 q9
tof q15 q9
tof q2 q10
tof q1 q11
tof q2 q11
tof q3 q11
tof q6 q11
tof q12 q11
tof q14 q11
tof q2 q12
tof q5 q12
tof q1 q13
tof q3 q13
tof q6 q13
tof q9 q13
tof q10 q13
tof q11 q13
tof q14 q13
tof q15 q13
tof q1 q14
tof q5 q14
tof q6 q14
tof q8 q14
tof q10 q14
tof q6 q15
tof q7 q15
tof q9 q15
T q0
T* q1
T* q2
T q3
T* q4
T q5
T* q6
T q7
T q8
T q9
T q10
T q11
T* q12
T* q13
T q14
T* q15
tof q2 q0
tof q3 q0
tof q4 q0
tof q0 q1
tof q5 q1
tof q14 q2
tof q2 q3
tof q7 q3
tof q13 q3
tof q5 q4
tof q6 q4
tof q8 q4
tof q9 q4
tof q15 q4
tof q3 q5
tof q6 q5
tof q8 q5
tof q12 q5
tof q0 q6
tof q8 q6
tof q10 q6
tof q0 q7
tof q2 q7
tof q3 q7
tof q8 q7
tof q12 q7
tof q15 q7
tof q0 q8
tof q1 q8
tof q4 q8
tof q5 q8
tof q13 q8
tof q15 q8
tof q3 q9
tof q4 q9
tof q8 q9
tof q15 q9
tof q9 q10
tof q12 q10
tof q13 q10
tof q15 q10
tof q1 q11
tof q5 q11
tof q6 q11
tof q8 q11
tof q9 q11
tof q10 q11
tof q12 q11
tof q13 q11
tof q7 q12
tof q8 q12
tof q0 q13
tof q3 q13
tof q11 q13
tof q14 q13
tof q2 q14
tof q3 q14
tof q8 q14
tof q11 q14
tof q0 q15
tof q2 q15
tof q4 q15
tof q5 q15
tof q9 q15
T q0
T* q1
T q2
T q3
T* q4
T* q5
T* q6
T q7
T* q8
T q9
T* q10
T* q11
T* q12
T* q13
T* q14
T* q15
tof q2 q0
tof q3 q0
tof q6 q0
tof q9 q0
tof q13 q0
tof q4 q1
tof q8 q1
tof q3 q2
tof q1 q3
tof q2 q3
tof q7 q3
tof q10 q3
tof q11 q3
tof q13 q3
tof q14 q3
tof q15 q3
tof q2 q4
tof q3 q4
tof q7 q4
tof q9 q4
tof q13 q4
tof q11 q5
tof q12 q5
tof q5 q6
tof q9 q6
tof q10 q6
tof q12 q6
tof q13 q6
tof q2 q8
tof q8 q9
tof q12 q9
tof q13 q9
tof q14 q9
tof q1 q10
tof q3 q10
tof q15 q10
tof q0 q11
tof q2 q11
tof q3 q11
tof q4 q11
tof q10 q11
tof q3 q12
tof q7 q12
tof q8 q12
tof q9 q12
tof q0 q13
tof q3 q13
tof q6 q13
tof q8 q13
tof q11 q13
tof q1 q14
tof q5 q14
tof q9 q14
tof q15 q14
tof q4 q15
tof q5 q15
tof q8 q15
tof q9 q15
T q0
T q1
T q2
T* q3
T q4
T q5
T q6
T q7
T q8
T* q9
T q10
T* q11
T* q12
T* q13
T q14
T q15
tof q8 q0
tof q9 q0
tof q10 q0
tof q11 q0
tof q0 q1
tof q2 q1
tof q6 q1
tof q7 q1
tof q10 q1
tof q11 q1
tof q1 q2
tof q4 q2
tof q5 q2
tof q8 q2
tof q9 q2
tof q11 q2
tof q13 q2
tof q14 q2
tof q15 q2
tof q0 q3
tof q5 q3
tof q7 q3
tof q12 q4
tof q14 q4
tof q15 q4
tof q2 q5
tof q3 q5
tof q8 q5
tof q0 q6
tof q3 q6
tof q5 q6
tof q8 q6
tof q13 q6
tof q1 q7
tof q3 q7
tof q8 q7
tof q6 q8
tof q9 q8
tof q11 q8
tof q12 q8
tof q13 q8
tof q14 q8
tof q1 q9
tof q7 q9
tof q10 q9
tof q13 q9
tof q6 q10
tof q9 q10
tof q0 q11
tof q3 q11
tof q9 q11
tof q14 q11
tof q0 q12
tof q10 q12
tof q1 q13
tof q3 q13
tof q4 q13
tof q5 q13
tof q6 q13
tof q10 q13
tof q11 q13
tof q0 q14
tof q7 q14
tof q13 q14
tof q2 q15
tof q13 q15
T q0
T* q1
T q2
T* q3
T* q4
T q5
T* q6
T q7
T q8
T* q9
T q10
T q11
T q12
T* q13
T* q14
T* q15
H q0
H q1
H q2
H q3
H q4
H q5
H q6
H q7
END
