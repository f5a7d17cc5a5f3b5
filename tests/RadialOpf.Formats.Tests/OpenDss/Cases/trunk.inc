! A 12.47 kV trunk, sub - a - b - c, that the cases add to.
Clear
Set DefaultBaseFrequency=60
New Circuit.case bus1=sub basekv=12.47 pu=1.02 mvasc3=180 mvasc1=150 x1r1=6
New LineCode.main nphases=3 units=km normamps=350
~ rmatrix=[0.28 | 0.09 0.29 | 0.08 0.1 0.28] xmatrix=[0.67 | 0.31 0.65 | 0.24 0.26 0.66] cmatrix=[9 | -3 10 | -1 -2 9]
New Line.sa bus1=sub bus2=a linecode=main length=2 units=km
New Line.ab bus1=a bus2=b linecode=main length=1.5 units=mi
New Line.bc bus1=b bus2=c linecode=main length=4000 units=ft
New Load.far bus1=c.1 phases=1 kv=7.2 kw=420 kvar=150
New Load.near bus1=b kv=12.47 kw=1500 pf=0.93
Set VoltageBases=[12.47 4.16 0.48 0.208]
