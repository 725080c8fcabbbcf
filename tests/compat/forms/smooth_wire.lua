return problem {
  mesh     = gmsh "../meshes/line3.msh",
  element  = "Hermite3",
  pde      = heat { conductivity = 2 + x, reaction = 1, source = cos(x) },
  boundary = { fixed("left", 1), flux("right", 2) },
  exact    = 1 + x,
  report   = function(u) return { mean = integral(u * dx), tip = probe(grad(u), "right") } end,
}
