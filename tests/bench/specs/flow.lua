local stirring = { 0, x ^ 2 }

return problem {
  mesh     = rectangle { cells = 4 },
  pde      = navier_stokes { viscosity = 0.01, body_force = stirring },
  boundary = { fixed({ "right", "bottom", "top" }, 0) },
  report   = function(u) return { answer = integral(dot(stirring, u) * dx) } end,
}
