int: N;
array[1..N, 1..N] of var 0..1: x;
constraint forall(i in 1..N)(sum(j in 1..N)(x[i, j]) = 1);
constraint forall(j in 1..N)(sum(i in 1..N)(x[i, j]) = 1);
constraint sum(i, j in 1..N)(((i*j) mod 97 + 1)*x[i, j]) <= 30*N;
solve minimize sum(i, j in 1..N)(((i + 3*j) mod 89 + 1)*x[i, j]);
