-- A Warren truss on a pin and a roller, with the load P on each inner joint of its deck.
local P, height = param("P", 50e3), param("height", 3)
local bars = truss { young = param("E", 210e9), area = param("A", 2e-3) }

local bays, length = 4, 4
local nodes, members, loads = {}, {}, {}
for i = 1, 2 * bays + 1 do -- odd joints lie on the deck, even ones above it
  nodes[i] = { (i - 1) * length / 2, i % 2 == 0 and height or 0 }
  if i > 1 then table.insert(members, {i - 1, i}) end
  if i > 2 then table.insert(members, {i - 2, i}) end
  if i % 2 == 1 and i > 1 and i <= 2 * bays then table.insert(loads, node(i)) end
end

return problem {
  title    = "Warren truss",
  mesh     = mesh { cell = "interval", nodes = nodes, cells = members },
  pde      = bars,
  boundary = { fixed(node(1), 0), fixed(node(#nodes), { y = 0 }), point_load(loads, { y = -P }) },
  report   = function(u)
    return {
      sag            = -probe(u[2], node(bays + 1)),
      top_chord      = probe(bars.force(u), {bays * length / 2, height}),
      first_diagonal = probe(bars.force(u), {length / 4, height / 2}),
    }
  end,
}
