// Adds the 6-bit number a to b, with the ripple-carry adder of Cuccaro et al. (quant-ph/0410184).
OPENQASM 2.0;
include "qelib1.inc";
gate carry c, b, a { cx a, b; cx a, c; ccx c, b, a; }
gate sum c, b, a { ccx c, b, a; cx a, c; cx c, b; }
qreg low[1];
qreg a[6];
qreg b[6];
qreg high[1];
creg total[6];
creg overflow[1];
carry low[0], b[0], a[0];
carry a[0], b[1], a[1];
carry a[1], b[2], a[2];
carry a[2], b[3], a[3];
carry a[3], b[4], a[4];
carry a[4], b[5], a[5];
cx a[5], high[0];
sum a[4], b[5], a[5];
sum a[3], b[4], a[4];
sum a[2], b[3], a[3];
sum a[1], b[2], a[2];
sum a[0], b[1], a[1];
sum low[0], b[0], a[0];
measure b -> total;
measure high -> overflow;
