int: masts; int: links; array[1..links, 1..2] of int: link;
array[1..masts] of var 1..8: channel;
constraint forall(k in 1..links)(channel[link[k, 1]] != channel[link[k, 2]]);
solve minimize max(channel);
