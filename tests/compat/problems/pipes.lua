-- Pressures in a network of pipes: three inflows join, and leave by three outlets.
return problem {
  title    = "A pipe network",
  mesh     = network "pipes.csv",
  pde      = pipes { conductance = data "k" },
  boundary = {
    point_load(node(1), 1), point_load(node(2), 2), point_load(node(3), 3),
    fixed(node(7), 0), fixed(node(8), 0), fixed(node(9), 0),
  },
  report   = function(p)
    return { p1 = probe(p, node(1)), p4 = probe(p, node(4)), p5 = probe(p, node(5)),
             p6 = probe(p, node(6)) }
  end,
}
