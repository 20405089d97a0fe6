* Written by ilpc. equality stage: 12 rows, 19 columns (4 source, 3 aux, 12 slack), numbers of up to 4 bits.
* The model maximizes; this file minimizes the negation of its objective.
* column x(1) - 1 is the spec's x[1]
* column x(2) - 1 is the spec's x[2]
* column x(3) - 1 is the spec's x[3]
NAME ilpc
ROWS
 N objective
 E cap
 E tie.1
 E tie.2
 E tie.3
 E product#1.1
 E product#1.2
 E product#1.3
 E product#1.4
 E holds#1.1
 E holds#1.2
 E area.1
 E area.2
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x(1) objective -0.5
 x(1) cap 4
 x(1) tie.1 1
 x(1) tie.3 1
 x(1) product#1.3 -1
 x(1) product#1.4 -1
 x(2) objective -1
 x(2) cap 1
 x(2) holds#1.1 2
 x(2) holds#1.2 2
 x(2) area.1 1
 x(2) area.2 -1
 x(3) objective -1.5
 x(3) cap 3
 x(3) tie.1 -1
 x(3) tie.3 -1
 s objective 1
 s tie.2 -1
 s tie.3 -4
 s product#1.1 -2
 s product#1.2 1
 s product#1.3 1
 s product#1.4 -2
 below#1 tie.1 4
 below#1 tie.2 1
 below#1 tie.3 4
 product#1 product#1.1 1
 product#1 product#1.2 1
 product#1 product#1.3 1
 product#1 product#1.4 1
 product#1 area.1 1
 product#1 area.2 1
 holds#1 holds#1.1 5
 holds#1 holds#1.2 2
 holds#1 area.1 3
 holds#1 area.2 -4
 slack#1 cap 1
 slack#2 tie.1 1
 slack#3 tie.2 1
 slack#4 tie.3 -1
 slack#5 product#1.1 1
 slack#6 product#1.2 -1
 slack#7 product#1.3 1
 slack#8 product#1.4 -1
 slack#9 holds#1.1 1
 slack#10 holds#1.2 -1
 slack#11 area.1 -1
 slack#12 area.2 -1
 constant_one objective -4
 MARKER 'MARKER' 'INTEND'
RHS
 RHS cap 13
 RHS tie.1 3
 RHS tie.3 -3
 RHS product#1.1 1
 RHS product#1.2 1
 RHS product#1.3 1
 RHS product#1.4 -2
 RHS holds#1.1 6
 RHS holds#1.2 2
 RHS area.1 3
 RHS area.2 -3
BOUNDS
 LO BOUNDS x(1) 0
 UP BOUNDS x(1) 3
 LO BOUNDS x(2) 0
 UP BOUNDS x(2) 3
 LO BOUNDS x(3) 0
 UP BOUNDS x(3) 3
 LO BOUNDS s 0
 UP BOUNDS s 1
 LO BOUNDS below#1 0
 UP BOUNDS below#1 1
 LO BOUNDS product#1 0
 UP BOUNDS product#1 3
 LO BOUNDS holds#1 0
 UP BOUNDS holds#1 1
 LO BOUNDS slack#1 0
 UP BOUNDS slack#1 13
 LO BOUNDS slack#2 0
 UP BOUNDS slack#2 6
 LO BOUNDS slack#3 0
 UP BOUNDS slack#3 1
 LO BOUNDS slack#4 0
 UP BOUNDS slack#4 10
 LO BOUNDS slack#5 0
 UP BOUNDS slack#5 3
 LO BOUNDS slack#6 0
 UP BOUNDS slack#6 3
 LO BOUNDS slack#7 0
 UP BOUNDS slack#7 4
 LO BOUNDS slack#8 0
 UP BOUNDS slack#8 5
 LO BOUNDS slack#9 0
 UP BOUNDS slack#9 6
 LO BOUNDS slack#10 0
 UP BOUNDS slack#10 6
 LO BOUNDS slack#11 0
 UP BOUNDS slack#11 6
 LO BOUNDS slack#12 0
 UP BOUNDS slack#12 6
 LO BOUNDS constant_one 1
 UP BOUNDS constant_one 1
ENDATA
