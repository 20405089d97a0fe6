\ Written by ilpc. linear stage: 12 rows, 7 columns (4 source, 3 aux), numbers of up to 3 bits.
\ column x(1) is the spec's x[1]
\ column x(2) is the spec's x[2]
\ column x(3) is the spec's x[3]
Maximize
 objective: - 1 s + 0.5 x(1) + 1 x(2) + 1.5 x(3) + 7 constant_one
Subject To
 cap: + 4 x(1) + x(2) + 3 x(3) <= 5
 tie.1: + x(1) - x(3) + 4 below#1 <= 3
 tie.2: - s + below#1 <= 0
 tie.3: + x(1) - x(3) + 4 below#1 - 4 s >= -3
 product#1.1: + product#1 - 2 s <= 0
 product#1.2: + product#1 + s >= 0
 product#1.3: + product#1 - x(1) + s <= 1
 product#1.4: + product#1 - x(1) - 2 s >= -2
 holds#1.1: + 2 x(2) + 5 holds#1 <= 4
 holds#1.2: + 2 x(2) + 2 holds#1 >= 0
 area.1: + product#1 + x(2) + 3 holds#1 >= 1
 area.2: + product#1 - x(2) - 4 holds#1 >= -3
Bounds
 -1 <= x(1) <= 2
 -1 <= x(2) <= 2
 -1 <= x(3) <= 2
 0 <= s <= 1
 0 <= below#1 <= 1
 -1 <= product#1 <= 2
 0 <= holds#1 <= 1
 1 <= constant_one <= 1
General
 x(1)
 x(2)
 x(3)
 s
 below#1
 product#1
 holds#1
 constant_one
End
