-- m d2u/dt2 + (EI u'')'' = q, for an Euler-Bernoulli beam with the mass m on a unit of length

---@param u Expression
---@return Expression
local function curvature(u)
  return Dx(Dx(u, 1), 1)
end

---@type fun(order: integer, c: table, u: Expression): Expression
local function bent(order, c, u)
  local member = { stiffness = c.rigidity, strain = curvature(u), load = c.span:net_load() }
  return c.span:bent(order, member)
end

return equation {
  name = "beam",
  coefficients = {
    { "rigidity", required = true, positive = true },
    { "load" },
    { "density", default = 1, positive = true },
  },
  element = "Hermite3",
  member = true,
  residual = function(c, u, v)
    if c.mesh.space_dimension > 1 then
      error("beam needs an interval mesh; for members in a plane use frame{}", 0)
    end
    return (c.rigidity * curvature(u) * curvature(v) + (c.density * dt(dt(u)) - c.load) * v) * dx
  end,
  inside = function(c, u) return { u + bent(0, c, u) } end,
  derived = {
    slope = function(c, u) return Dx(u, 1) + bent(1, c, u) end,
    moment = function(c, u) return bent(2, c, u) end,
    shear = function(c, u) return bent(3, c, u) end,
  },
  output = { "moment" },
}
