-- A king-post truss on a pin and a roller, with a load hung from the middle of its tie.
-- It is statically determinate: the post carries P, the rafters -5P/6 and the tie 2P/3.
local P, E, A = param("P", 6e4), param("E", 200e9), param("A", 1e-3)

local bars = truss { young = E, area = A }

return problem {
  title    = "King-post truss",
  mesh     = mesh {
    cell  = "interval",
    nodes = { {0, 0}, {4, 0}, {8, 0}, {4, 3} },
    cells = { {1, 2}, {2, 3}, {1, 4}, {4, 3}, {2, 4} },
  },
  pde      = bars,
  boundary = { fixed(node(1), 0), fixed(node(3), { y = 0 }), point_load(node(2), { y = -P }) },
  report   = function(u)
    return {
      sag    = -probe(u[2], node(2)),
      post   = probe(bars.force(u), {4, 1.5}),
      rafter = probe(bars.force(u), {2, 1.5}),
      tie    = probe(bars.force(u), {2, 0}),
    }
  end,
}
