.v a b c
.i a
.o c
.c 1 0

BEGIN
tof a b c
END
