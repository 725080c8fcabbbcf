-- A tapered panel in plane stress as one four-node quadrilateral, by 2 x 2 Gauss points. It is held
-- on the left, and pulled down at its top corners. `femgen explain` shows J and B at each point.
return problem {
  title    = "Tapered panel",
  mesh     = mesh {
    cell  = "quadrilateral",
    nodes = { {0, 1}, {0, 0}, {2, 0.5}, {2, 1} },
    cells = { {1, 2, 3, 4} },
  },
  pde      = elasticity { young = 3e7, poisson = 0.3 },
  boundary = { fixed({ node(1), node(2) }, 0), point_load({ node(1), node(4) }, { y = -20 }) },
  report   = function(u) return { node3 = probe(u, node(3)), node4 = probe(u, node(4)) } end,
}
