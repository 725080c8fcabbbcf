return problem {
  mesh     = gmsh "../meshes/mixed6_9.msh",
  element  = "P2",
  pde      = elasticity { young = 1 + x, density = by_region { soft = 1, hard = 2 } },
  boundary = { fixed("left", 0) },
  modes    = 3,
  report   = function(u) return { square = integral(dot(u, u) * dx) } end,
}
