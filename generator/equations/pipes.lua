-- A link's flow, from its first node to its second, is its conductance times the fall in pressure

---@param c table
---@param u Expression
---@return Expression
local function flow(c, u)
  return -c.conductance * Dx(u, 1)
end

return equation {
  name = "pipes",
  coefficients = { { "conductance", required = true, positive = true } },
  residual = function(c, u, v)
    if not c.mesh.network then error("pipes needs a network{...} as its mesh", 0) end
    return -flow(c, u) * Dx(v, 1) * dx
  end,
  derived = { flow = flow },
  output = { "flow" },
}
