c Problem:    
c Rows:       9
c Columns:    12
c Non-zeros:  30
c Status:     INTEGER OPTIMAL
c Objective:  objective = 48.75 (MINimum)
c
s mip 9 12 o 48.75
i 1 1
i 2 1
i 3 -1
i 4 -1
i 5 1
i 6 0
i 7 0
i 8 1
i 9 0
j 1 0
j 2 0
j 3 0
j 4 1
j 5 0
j 6 1
j 7 0
j 8 0
j 9 0
j 10 0
j 11 4
j 12 1
e o f
