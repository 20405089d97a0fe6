int: orders; int: benches;
array[1..orders, 1..benches] of int: turn; array[1..orders, 1..benches] of int: hours;
array[1..orders, 1..benches] of var 0..10*orders*benches: begin;
constraint forall(o in 1..orders, b, c in 1..benches where turn[o, c] = turn[o, b] + 1)
  (begin[o, b] + hours[o, b] <= begin[o, c]);
constraint forall(b in 1..benches, o in 1..orders, p in o+1..orders)
  (begin[o, b] + hours[o, b] <= begin[p, b] \/ begin[p, b] + hours[p, b] <= begin[o, b]);
solve minimize max(o in 1..orders, b in 1..benches where turn[o, b] = benches)
                  (begin[o, b] + hours[o, b]);
