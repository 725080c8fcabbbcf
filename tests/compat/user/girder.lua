return problem {
  mesh     = interval { nodes = {0, 0.3, 1} },
  element  = "H4",
  pde      = beam { rigidity = 1 + x, load = 1 },
  boundary = { fixed("left", { value = 0, slope = 0.1 }), point_load("right", { slope = 1 }) },
  report   = function(u) return { tip = probe(u, {1}) } end,
}
