-- Three bars in space that carry a weight W and a side force H.
local W, H = param("W", 900), param("H", 0)
local bars = truss { young = param("E", 70e9), area = param("A", 1e-4) }

local nodes = { {0, 0, 4} }
for i = 0, 2 do table.insert(nodes, { 3 * cos(2 * pi * i / 3), 3 * sin(2 * pi * i / 3), 0 }) end

return problem {
  title    = "Tripod",
  mesh     = mesh { cell = "interval", nodes = nodes, cells = { {2, 1}, {3, 1}, {4, 1} } },
  pde      = bars,
  boundary = { fixed({node(2), node(3), node(4)}, 0), point_load(node(1), {H, 0, -W}) },
  report   = function(u)
    return { top = probe(u, node(1)), first_leg = probe(bars.force(u), {1.5, 0, 2}) }
  end,
}
