-- A portal frame with clamped feet, a sideways force H at one corner, and a load q on its beam.
-- One cell for each member gives the exact answer.
local H, q = param("H", 1e4), param("q", 5e3)
local height, span = param("height", 4), param("span", 6)
local A, column, girder = param("A", 5e-3), param("column", 8e-5), param("girder", 2e-4)

local members = frame { young = 200e9, area = A, inertia = data "I", load = { 0, -data "q" } }

return problem {
  title    = "Portal frame",
  mesh     = mesh {
    cell  = "interval",
    nodes = { {0, 0}, {0, height}, {span, height}, {span, 0} },
    cells = { {1, 2, I = column, q = 0}, {2, 3, I = girder, q = q}, {3, 4, I = column, q = 0} },
  },
  pde      = members,
  boundary = { fixed(node(1), 0), fixed(node(4), 0), point_load(node(2), { x = H }) },
  report   = function(u, rotation)
    local moment = members.moment(u, rotation)
    return {
      sway           = probe(u[1], node(2)),
      foot_moment    = probe(moment, node(1)),
      midspan_moment = probe(moment, {span / 2, height}),
      midspan_sag    = -probe(members.displacement(u, rotation)[2], {span / 2, height}),
    }
  end,
}
