param N;
var x{1..N, 1..N} binary;
s.t. row{i in 1..N}: sum{j in 1..N} x[i, j] = 1;
s.t. column{j in 1..N}: sum{i in 1..N} x[i, j] = 1;
s.t. weight: sum{i in 1..N, j in 1..N} ((i*j) mod 97 + 1)*x[i, j] <= 30*N;
minimize cost: sum{i in 1..N, j in 1..N} ((i + 3*j) mod 89 + 1)*x[i, j];
end;
