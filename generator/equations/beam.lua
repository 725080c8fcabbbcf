-- m d2u/dt2 + (EI u'')'' = q, for an Euler-Bernoulli beam with the mass m on a unit of length

---@param u Expression
---@return Expression
local function curvature(u)
  return Dx(Dx(u, 1), 1)
end

--- A derivative of what the loads add to the cubic between two nodes, times the rigidity.
---@param c table
---@param order integer
---@return Expression
local function by_loads(c, order)
  return c.span:bent(order, c.span:net_load())
end

return equation {
  name = "beam",
  coefficients = { { "rigidity", required = true }, { "load" }, { "density", default = 1 } },
  element = "Hermite3",
  member = true,
  residual = function(c, u, v)
    if c.mesh.space_dimension > 1 then
      error("beam needs an interval mesh; for members in a plane use frame{}", 0)
    end
    return (c.rigidity * curvature(u) * curvature(v) + (c.density * dt(dt(u)) - c.load) * v) * dx
  end,
  inside = function(c, u) return { u + by_loads(c, 0) / c.rigidity } end,
  derived = {
    slope = function(c, u) return Dx(u, 1) + by_loads(c, 1) / c.rigidity end,
    moment = function(c, u) return c.span:carried(c.rigidity, curvature(u), 1) + by_loads(c, 2) end,
    shear = function(c, u)
      return select(2, c.span:carried(c.rigidity, curvature(u), 1)) + by_loads(c, 3)
    end,
  },
  output = { "moment" },
}
