local source = 2 + sin(3 * y)

return problem {
  mesh     = box { cells = 4 },
  element  = "P2",
  pde      = heat { conductivity = exp(x + y * z), source = source },
  boundary = { fixed("left", 0) },
  report   = function(u) return { answer = integral(source * u * dx) } end,
}
