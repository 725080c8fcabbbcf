local girder = beam { rigidity = 1 + x, load = sin(x) }

return problem {
  mesh     = interval { nodes = {0, 0.2, 0.7, 1} },
  element  = "Hermite3",
  pde      = function(u, v) return girder(u, v) + Dx(u, 1) * Dx(v, 1) * ds("right") end,
  boundary = {
    fixed("left", { value = 0.1, slope = 0.2 }), point_load(point {0.45}, { value = 1, slope = 2 }),
  },
  exact    = x ^ 2,
  report   = function(u)
    return { tip = probe(u, {1}), moment = probe(girder.moment(u), {0.3}),
             shear = probe(girder.shear(u), {0.3}), energy = integral(girder.moment(u) ^ 2 * dx) }
  end,
}
