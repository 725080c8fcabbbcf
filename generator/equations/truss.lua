-- Pin-jointed bars in a plane or in space, which carry only a force along themselves

---@param u Expression
---@return Expression
local function strain(u)
  return dot(tangent, grad(u) * tangent)
end

return equation {
  name = "truss",
  coefficients = {
    { "young", required = true },
    { "area", default = 1 },
    { "density", default = 1 },
    { "load", shape = "vector" },
  },
  ranks = { 1 },
  displacement = true,
  hoop = false,
  residual = function(c, u, v)
    if c.mesh.dimension > 1 or c.mesh.network or c.degree > 1 then
      error('truss needs line cells, as from mesh{ cell = "interval", ... }, and the element P1', 0)
    end
    return (c.young * c.area * strain(u) * strain(v)
      + dot(c.density * c.area * dt(dt(u)) - c.load, v)) * dx
  end,
  derived = {
    strain = function(_, u) return strain(u) end,
    stress = function(c, u) return c.young * strain(u) end,
    force = function(c, u) return c.young * c.area * strain(u) end,
  },
  output = { "force", "stress" },
}
