param n;
set Arcs within 1..n cross 1..n;
param cost{Arcs};
var flow{Arcs} integer, >= 0, <= 10;
s.t. balance{v in 1..n}:
  sum{(v, j) in Arcs} flow[v, j] - sum{(i, v) in Arcs} flow[i, v]
  = (if v = 1 then 1 else 0) - (if v = n then 1 else 0);
minimize total: sum{(i, j) in Arcs} cost[i, j]*flow[i, j];
