include "globals.mzn";
int: notches;
array[1..notches] of var 0..notches*notches: at;
array[int] of var 0..notches*notches: lengths = [at[l] - at[k] | k in 1..notches, l in k+1..notches];
constraint at[1] = 0 /\ forall(k in 1..notches - 1)(at[k] < at[k + 1]);
constraint all_different(lengths);
solve minimize at[notches];
