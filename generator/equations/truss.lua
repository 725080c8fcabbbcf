-- Pin-jointed bars in a plane or in space, which carry only a force along themselves

---@param u Expression
---@return Expression
local function strain(u)
  return dot(tangent, grad(u) * tangent)
end

---@param c table
---@param u Expression
---@return Expression
local function force(c, u)
  local load = c.transient and c.load - c.density * c.area * dt(dt(u)) or c.load
  return c.span:stretched(1, { stiffness = c.young * c.area, strain = strain(u),
    load = dot(tangent, load) })
end

return equation {
  name = "truss",
  coefficients = {
    { "young", required = true, positive = true },
    { "area", default = 1, positive = true },
    { "density", default = 1, positive = true },
    { "load", shape = "vector" },
  },
  ranks = { 1 },
  displacement = true,
  member = true,
  residual = function(c, u, v)
    if c.mesh.dimension > 1 or c.mesh.network or c.degree > 1 then
      error('truss needs line cells, as from mesh{ cell = "interval", ... }, and the element P1', 0)
    end
    return (c.young * c.area * strain(u) * strain(v)
      + dot(c.density * c.area * dt(dt(u)) - c.load, v)) * dx
  end,
  derived = {
    strain = function(c, u) return force(c, u) / (c.young * c.area) end,
    stress = function(c, u) return force(c, u) / c.area end,
    force = force,
  },
  output = { "force", "stress" },
}
