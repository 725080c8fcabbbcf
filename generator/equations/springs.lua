-- k [1 -1; -1 1] for each link

--- The value at a link's second node less that at its first.
---@param c table
---@param u Expression
---@return Expression
local function stretch(c, u)
  return c.mesh.network and Dx(u, 1) or cell_size * dot(tangent, grad(u))
end

return equation {
  name = "springs",
  coefficients = { { "stiffness", required = true } },
  residual = function(c, u, v)
    if c.mesh.dimension > 1 or c.degree > 1 then
      error("springs needs a network, or line cells with the element P1", 0)
    end
    return c.stiffness * dot(grad(u), grad(v)) * (c.mesh.network and 1 or cell_size) * dx
  end,
  derived = {
    force = function(c, u) return c.stiffness * stretch(c, u) end,
  },
  output = { "force" },
}
