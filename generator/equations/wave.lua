-- d2u/dt2 - div(c^2 grad u) = s
return equation {
  name = "wave",
  coefficients = { { "speed", default = 1 }, { "source" } },
  residual = function(c, u, v)
    return ((dt(dt(u)) - c.source) * v + c.speed ^ 2 * dot(grad(u), grad(v))) * dx
  end,
  derived = {
    energy = function(c, u) return (dt(u) ^ 2 + c.speed ^ 2 * dot(grad(u), grad(u))) / 2 end,
  },
}
