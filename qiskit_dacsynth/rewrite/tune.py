import os
T = dict(stray=.1,p9=1,trials=8,temp=0.08,width=10,length=14,p0=12.6,p1=1,p2=2.47,p3=3.68,p4=4.79,p5=0.35,p6=0.84,p7=35,p8=4.49,p10=0.347,p11=0.317,p12=0.257,p13=18.4,p14=0.404,hard=0.219,lam=0.141,beta=0.6,bylevel=0.2)
T.update(eval("dict(%s)"%os.getenv("TUNE","")))
