int: towns; int: depots; int: room; int: price; array[1..towns, 1..depots] of int: trip;
array[1..towns] of var 1..depots: served_by;
array[1..depots] of var bool: built;
constraint forall(t in 1..towns, d in 1..depots)(served_by[t] = d -> built[d]);
constraint forall(d in 1..depots)(count(served_by, d) <= room);
solve minimize sum(t in 1..towns)(trip[t, served_by[t]]) + price*sum(built);
