return problem {
  mesh     = gmsh "../meshes/arc3.msh",
  element  = "P2",
  pde      = heat { conductivity = 2 + z, reaction = xi, source = tangent[1] + cell_size },
  boundary = { fixed("left", 1), convection("right", 2, y) },
  exact    = x + z,
  report   = function(u)
    return { mean = integral(u * dx), along = integral(dot(grad(u), tangent) * dx),
             slope = probe(grad(u), "right"), outward = integral(u * normal * ds("right")) }
  end,
}
