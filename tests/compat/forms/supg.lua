-- The stabilising term has second derivatives, which see the curvature of a cell.
return problem {
  mesh     = rectangle { cells = 3 },
  element  = "P2",
  pde      = function(u, v)
    local residual = Dx(u, 1) + y * Dx(u, 2) - cell_div((1 + x) / 20 * grad(u)) - sin(x)
    return (residual * cell_size / 8 * Dx(v, 1) + (Dx(u, 1) + y * Dx(u, 2) - sin(x)) * v
      + (1 + x) / 20 * dot(grad(u), grad(v))) * dx
  end,
  boundary = { fixed("left", y ^ 2) },
  exact    = y ^ 2 + x,
  report   = function(u) return { outflow = integral(u * ds("right")) } end,
}
