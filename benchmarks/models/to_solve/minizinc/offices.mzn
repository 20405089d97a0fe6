include "globals.mzn";
int: teams; array[1..teams, 1..teams] of int: meetings; array[1..teams, 1..teams] of int: walk;
array[1..teams] of var 1..teams: office;
constraint all_different(office);
solve minimize sum(a in 1..teams, b in a+1..teams where meetings[a, b] > 0)
                  (meetings[a, b]*walk[office[a], office[b]]);
