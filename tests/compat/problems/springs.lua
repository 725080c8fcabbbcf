-- Two springs in a row, held at one end and pulled at the other.
local k1, k2, X = param("k1", 100), param("k2", 50), param("X", 10)

return problem {
  title    = "Two springs in a row",
  mesh     = network { {1, 2, k = k1}, {2, 3, k = k2} },
  pde      = springs { stiffness = data "k" },
  boundary = { fixed(node(1), 0), point_load(node(3), X) },
  report   = function(u) return { u2 = probe(u, node(2)), u3 = probe(u, node(3)) } end,
}
