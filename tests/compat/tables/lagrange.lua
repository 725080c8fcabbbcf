-- The classical tables of Lagrange elements on an interval of length h, nodes left to right.
return audit {
  { name = "P1 stiffness", form = "stiffness", cell = "interval", element = "P1",
    scale = "1/h", table = { {1, -1}, {-1, 1} } },
  { name = "P1 mass", form = "mass", cell = "interval", element = "P1",
    scale = "h", table = { {1/3, 1/6}, {1/6, 1/3} } },
  { name = "P1 advection", form = "advection", cell = "interval", element = "P1",
    table = { {-1/2, 1/2}, {-1/2, 1/2} } },
  { name = "P1 load", form = "load", cell = "interval", element = "P1",
    scale = "h", table = {1/2, 1/2} },

  { name = "P2 stiffness", form = "stiffness", cell = "interval", element = "P2",
    scale = "1/(3*h)", table = { {7, -8, 1}, {-8, 16, -8}, {1, -8, 7} } },
  { name = "P2 mass", form = "mass", cell = "interval", element = "P2", scale = "h",
    table = { {2/15, 1/15, -1/30}, {1/15, 8/15, 1/15}, {-1/30, 1/15, 2/15} } },
  { name = "P2 load", form = "load", cell = "interval", element = "P2",
    scale = "h", table = {1/6, 2/3, 1/6} },

  { name = "P3 stiffness", form = "stiffness", cell = "interval", element = "P3", scale = "1/h",
    table = { {  "37/10", "-189/40",   "27/20",  "-13/40"},
              {"-189/40",    "54/5", "-297/40",   "27/20"},
              {  "27/20", "-297/40",    "54/5", "-189/40"},
              { "-13/40",   "27/20", "-189/40",   "37/10"} } },
  { name = "P3 mass, rows 1 and 2", form = "mass", cell = "interval", element = "P3",
    scale = "h", rows = {1, 2},
    table = { {8/105, 33/560, -3/140, 19/1680}, {33/560, 27/70, -27/560, -3/140} } },
  { name = "P3 load", form = "load", cell = "interval", element = "P3",
    scale = "h", table = {1/8, 3/8, 3/8, 1/8} },
}
