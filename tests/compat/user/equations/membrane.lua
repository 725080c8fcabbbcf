return equation {
  name = "membrane",
  coefficients = {
    { "tension", required = true }, { "load", default = 1 }, { "wind", shape = "vector" },
    { "bed", choices = { "none", "soft" }, default = "none" }, { "doubled", flag = true },
  },
  residual = function(c, u, v)
    check { holds = c.tension, shown = c.tension, message = "the tension is {}, not positive" }
    local load = c.doubled and 2 * c.load or c.load
    if not is_zero(c.wind) then load = load - dot(c.wind, grad(u)) end
    if c.bed == "soft" then load = load - c.mesh.dimension * c.degree * u end
    return (c.tension * dot(grad(u), grad(v)) - load * v) * dx
  end,
  derived = { tilt = function(_, u) return norm(grad(u)) end },
  output = { "tilt" },
}
