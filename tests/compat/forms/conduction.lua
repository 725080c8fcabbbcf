-- Every kind of integral in one scalar problem, on any of the meshes of block.geo.
local k = by_region { soft = 1 + x * y, hard = param("k", 3) * exp(x) }

return problem {
  mesh     = gmsh "../meshes/triangle3.msh",
  element  = "P2",
  pde      = function(u, v)
    return (k * dot(grad(u), grad(v)) + Dx(u, 2) * v - cos(x + y) * v) * dx
      + cell_size * u * v * dx("hard") + (2 + y) * u * v * dx("soft", { degree = 1 })
      + dot(grad(u), normal) * v / 10 * ds("top") + normal[1] * v * ds("seam")
      + (u - x) * v * ds("edge") + 3 * (u - 1) * v * ds("tip")
  end,
  boundary = {
    fixed("left", sin(y)),
    convection("right", 1 + y ^ 2, exp(-y)),
    flux("bottom", normal[2] * sqrt(2 + x)),
  },
  exact    = sin(x + y),
  report   = function(u)
    return {
      soft    = integral(u ^ 2 * dx("soft")),
      slope   = integral(grad(u) * dx),
      second  = integral(div(grad(u)) * dx),
      coarse  = integral(exp(u) * dx { degree = 2 }),
      outflow = integral(k * dot(grad(u), normal) * ds),
      right   = integral(u * normal * ds("right")),
      seam    = integral(u * ds("seam")),
      edge    = integral(u * x * ds("edge")),
      tip     = integral(u * ds("tip")),
      corner  = probe(grad(u), "tip"),
    }
  end,
}
