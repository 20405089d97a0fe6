c Problem:    
c Rows:       12
c Columns:    21
c Non-zeros:  38
c Status:     INTEGER OPTIMAL
c Objective:  objective = 24.5 (MAXimum)
c
s mip 12 21 o 24.5
i 1 7
i 2 4
i 3 2
i 4 1
i 5 4
i 6 2
i 7 2
i 8 1
i 9 2
i 10 4
i 11 2
i 12 1
j 1 3
j 2 4
j 3 0
j 4 1
j 5 0
j 6 0
j 7 1
j 8 1
j 9 2
j 10 1
j 11 0
j 12 0
j 13 2
j 14 0
j 15 0
j 16 1
j 17 0
j 18 1
j 19 1
j 20 0
j 21 0
e o f
