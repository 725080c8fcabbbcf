-- m d2u/dt2 + (EI u'')'' = q, for an Euler-Bernoulli beam with the mass m on a unit of length

---@param u Expression
---@return Expression
local function curvature(u)
  return Dx(Dx(u, 1), 1)
end

return equation {
  name = "beam",
  coefficients = { { "rigidity", required = true }, { "load" }, { "density", default = 1 } },
  element = "Hermite3",
  hoop = false,
  residual = function(c, u, v)
    if c.mesh.space_dimension > 1 then
      error("beam needs an interval mesh; for members in a plane use frame{}", 0)
    end
    return (c.rigidity * curvature(u) * curvature(v) + (c.density * dt(dt(u)) - c.load) * v) * dx
  end,
  derived = {
    slope = function(_, u) return Dx(u, 1) end,
    moment = function(c, u) return c.rigidity * curvature(u) end,
    shear = function(c, u) return Dx(c.rigidity * curvature(u), 1) end,
  },
  output = { "moment" },
}
