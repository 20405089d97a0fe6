\ Written by ilpc. equality stage: 12 rows, 20 columns (4 source, 4 aux, 12 slack), numbers of up to 3 bits.
\ formulation: small
\ column ship(Leeds) - 1 is the spec's ship[Leeds]
\ column ship(New_York) - 1 is the spec's ship[New York]
\ column ship(Zurich) - 1 is the spec's ship[Zürich]
\ column hub + 1 is the spec's hub
\ in hub, the value 1 is "Leeds"
\ in hub, the value 2 is "New York"
\ in hub, the value 3 is "Zürich"
Maximize
 objective: + 3 ship(Leeds) + 7 ship(New_York) + 2.5 ship(Zurich) - 12.5 constant_one
Subject To
 cap: + ship(Leeds) + ship(New_York) + ship(Zurich) + slack#1 = 7
 holds#1.1: + ship(Leeds) + 3 holds#1 + slack#2 = 4
 holds#1.2: + ship(Leeds) + 2 holds#1 - slack#3 = 2
 closed(Leeds): + hub + holds#1 - slack#4 = 1
 holds#2.1: + ship(New_York) + 3 holds#2 + slack#5 = 4
 holds#2.2: + ship(New_York) + 2 holds#2 - slack#6 = 2
 closed(New_York).1: + hub + 2 below#1 + slack#7 = 2
 closed(New_York).2: + holds#2 + below#1 + slack#8 = 1
 closed(New_York).3: + hub + 2 below#1 + 2 holds#2 - slack#9 = 2
 holds#3.1: + ship(Zurich) + 3 holds#3 + slack#10 = 4
 holds#3.2: + ship(Zurich) + 2 holds#3 - slack#11 = 2
 closed(Zurich): + hub - holds#3 + slack#12 = 1
Bounds
 0 <= ship(Leeds) <= 4
 0 <= ship(New_York) <= 4
 0 <= ship(Zurich) <= 4
 0 <= hub <= 2
 0 <= holds#1 <= 1
 0 <= holds#2 <= 1
 0 <= below#1 <= 1
 0 <= holds#3 <= 1
 0 <= slack#1 <= 7
 0 <= slack#2 <= 4
 0 <= slack#3 <= 4
 0 <= slack#4 <= 2
 0 <= slack#5 <= 4
 0 <= slack#6 <= 4
 0 <= slack#7 <= 2
 0 <= slack#8 <= 1
 0 <= slack#9 <= 4
 0 <= slack#10 <= 4
 0 <= slack#11 <= 4
 0 <= slack#12 <= 2
 1 <= constant_one <= 1
General
 ship(Leeds)
 ship(New_York)
 ship(Zurich)
 hub
 holds#1
 holds#2
 below#1
 holds#3
 slack#1
 slack#2
 slack#3
 slack#4
 slack#5
 slack#6
 slack#7
 slack#8
 slack#9
 slack#10
 slack#11
 slack#12
 constant_one
End
