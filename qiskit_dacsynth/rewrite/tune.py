import os
T = dict(trials=4,temp=.1,stray=.1,width=8,length=16,p0=12,p1=1,p2=4,p3=4,p4=6,p5=.3,p6=.9,p7=8,p8=6,p9=1,p10=.5,p11=.3,p12=.2,p13=1000,p14=.5,
 hard=0,lam=.1,beta=.7,sweeps=100,bsweeps=4,bwork=1,bmin=10,bylevel=0,rounds=8)
T.update(eval("dict(%s)"%os.getenv("TUNE","")))
