int: N;
array[1..N] of var int: a = [let {var 0..100 + i mod 7: v} in v | i in 1..N];
array[1..N] of var int: b = [let {var 0..100 + i mod 7: v} in v | i in 1..N];
array[1..N] of var int: y = [let {var 0..100 + i mod 7: v} in v | i in 1..N];
array[1..N] of var bool: s;
constraint forall(i in 1..N)((s[i] -> y[i] = a[i]) /\ (not s[i] -> y[i] = b[i]));
constraint forall(i in 1..N-1)(y[i] + a[i+1] <= 150);
solve satisfy;
