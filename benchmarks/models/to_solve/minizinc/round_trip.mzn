include "globals.mzn";
int: towns; array[1..towns, 1..towns] of int: miles;
array[1..towns] of var 1..towns: after;
constraint circuit(after);
solve minimize sum(t in 1..towns)(miles[t, after[t]]);
