-- A compressible neo-Hookean body under a pressure that follows its surface.
return problem {
  mesh     = box { cells = 2 },
  fields   = { vector("u", "P1") },
  pde      = function(u, v)
    local F = identity + grad(u)
    local G = transpose(inv(F))
    return inner(F - G + 2 * log(det(F)) * G, grad(v)) * dx
      + param("p", 0.05) * det(F) * dot(G * normal, v) * ds("top")
  end,
  boundary = { fixed("left", 0) },
  report   = function(u)
    return { volume = integral(det(identity + grad(u)) * dx), shift = integral(u * ds("right")) }
  end,
}
