-- Laplace's equation on a grid of triangles, where an inner node's row is the five-point stencil.
return problem {
  title    = "Laplace's equation on the unit square",
  mesh     = rectangle { cells = 3 },
  pde      = heat {},
  boundary = { fixed("boundary", y) },
  exact    = y,
  report   = function(u)
    return { lower = probe(u, {1/3, 1/3}), upper = probe(u, {2/3, 2/3}) }
  end,
}
