-- Nothing is symmetric, so that round-off does not choose the cells to refine.
return problem {
  mesh     = gmsh "../meshes/triangle3.msh",
  element  = "P2",
  pde      = heat { conductivity = 1 + x * y, reaction = 1, source = exp(2 * x + y) },
  boundary = { fixed("left", 0), convection("top", 2, x), flux("bottom", sin(x)) },
  exact    = x,
  adapt    = { max_unknowns = 250 },
  report   = function(u) return { mean = integral(u * dx) } end,
}
