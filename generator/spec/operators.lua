-- Derivatives, and the algebra of vectors and matrices.
local native, need = ...
local core, revolution, tensor = need "core", need "revolution", need "tensor"
local fail, show, state = core.fail, core.show, core.state
local build, map, rank = tensor.build, tensor.map, tensor.rank

--- Defines a word on tensors.
---@param name string
---@param count integer of its arguments
---@param body fun(a: Tensor, b: Tensor): Tensor
local function define(name, count, body)
  local what = "the argument of " .. name
  core.define(name, function(...)
    if select("#", ...) ~= count then
      fail(nil, "%s takes %d argument%s, not %d", name, count, count > 1 and "s" or "",
        select("#", ...))
    end
    local a, b = ...
    return body(tensor.of(a, what), count > 1 and tensor.of(b, what))
  end)
end

--- Across the borders of cells, a derivative past an element's smoothness is not a function.
---@param e Scalar
local function check_smoothness(e)
  for _, kind in ipairs { "unknown", "test" } do
    for _, jet in ipairs(native.atoms(e, kind)) do
      local field = state.field_of[jet.component]
      if jet.order > math.max(1, field.smoothness + 1) then
        fail(nil, "a %s derivative of '%s' needs an element whose %s is continuous, which %s is "
          .. "not; integrate by parts%s", jet.order == 2 and "second" or "third", field.name,
          jet.order == 2 and "slope" or "curvature", field.element_name,
          jet.order == 2 and ', or on intervals use "Hermite3"' or "")
      end
    end
  end
end

---@param e Scalar
---@param axis integer
---@return Scalar
local function along(e, axis)
  if native.has(e, "measured") then fail(nil, "cannot differentiate a probe or an integral") end
  -- A field's normal part is often differentiated along a built-in mesh's sides, which are flat.
  local of_fields = native.has(e, "unknown") or native.has(e, "test")
  if native.has(e, "normal") and (not of_fields or state.mesh.numbered_groups) then
    need("places").warn(native.origin(), "normal is differentiated as if the side were flat, "
      .. "which leaves out its curvature; on a curved side, write the normal in x, y and z")
  end
  local result = native.along(e, axis)
  if state.in_residual then check_smoothness(result) end
  return result
end

--- The sum over the last two indices where they are equal.
---@param a Tensor
---@return Tensor
local function trace(a)
  if rank(a) > 2 then return build(#a, function(i) return trace(a[i]) end) end
  return native.sum(build(#a, function(i) return a[i][i] end))
end

---@param step fun(e: Scalar, axis: integer): Scalar
---@return fun(a: Tensor): Tensor
local function divergence_by(step)
  local function divergence(a)
    local size = core.dimension()
    local turning = revolution.gradient(rank(a) == 0 and size == 1 and tensor.vector(a) or a, step)
    if turning then return tensor.narrowed(trace(turning)) end
    if rank(a) == 0 and size == 1 then return step(a, 1) end
    if rank(a) > 1 then return build(#a, function(i) return divergence(a[i]) end) end
    if rank(a) == 0 or #a ~= size then
      fail(nil, "ranks do not match: div takes a vector of %d, or rows of %d, not %s", size, size,
        show(a))
    end
    return native.sum(build(size, function(axis) return step(a[axis], axis) end))
  end
  return divergence
end

define("grad", 1, function(a)
  local size = core.dimension()
  return revolution.gradient(a, along)
    or map(a, function(e) return build(size, function(axis) return along(e, axis) end) end)
end)

define("div", 1, divergence_by(along))

-- The divergence inside each cell, without the jumps between them: for stabilising terms.
define("cell_div", 1, divergence_by(function(e, axis)
  local result = native.along(e, axis)
  for _, kind in ipairs { "unknown", "test" } do
    for _, jet in ipairs(native.atoms(result, kind)) do
      local field = state.field_of[jet.component]
      if field.on_simplices and jet.order > field.degree then
        result = native.substitute(result, jet.atom, 0)
      end
    end
  end
  return result
end))

define("curl", 1, function(a)
  local size = core.dimension()
  if size == 2 and rank(a) == 0 then
    return tensor.of({ along(a, 2), -along(a, 1) - revolution.curl_term(a) }, "curl")
  end
  if size == 1 or rank(a) ~= 1 or #a ~= size then
    fail(nil, "curl takes a vector in 2D or 3D, or a scalar in 2D, not %s in %dD", show(a), size)
  end
  local function about(axis)
    local i, j = axis % 3 + 1, (axis + 1) % 3 + 1
    return along(a[j], i) - along(a[i], j)
  end
  return size == 2 and about(3) or build(3, about)
end)

core.define("Dx", function(a, axis, ...)
  core.no_more("Dx(Dx(e, 1), 1) for a second derivative", ...)
  axis = core.whole(axis, "the axis of Dx", 1, state.mesh and state.dimension or 3)
  return map(tensor.of(a, "the argument of Dx"), function(e) return along(e, axis) end)
end)

define("dt", 1, function(a)
  return map(a, function(e)
    if native.has(e, "test") then fail(nil, "a test function has no derivative in time") end
    if native.has(e, "measured") then fail(nil, "cannot differentiate a probe or an integral") end
    local result = native.rate(e)
    for _, jet in ipairs(native.atoms(result, "unknown")) do
      if jet.rate > 2 then fail(nil, "the highest derivative in time is dt(dt(u))") end
    end
    return need("stored").marked(e, result)
  end)
end)

define("dot", 2, tensor.dot)
define("inner", 2, tensor.inner)
define("outer", 2, function(a, b)
  local product = tensor.outer(a, b)
  return rank(product) > 1 and tensor.widened(product) or product
end)

define("norm", 1, function(a)
  a = tensor.unwrap(a)
  return rank(a) == 0 and native.call("abs", a) or native.call("sqrt", tensor.inner(a, a))
end)

define("cross", 2, function(a, b)
  if rank(a) ~= 1 or rank(b) ~= 1 or #a ~= #b or #a < 2 or #a > 3 then
    fail(nil, "cross takes two vectors of 2 or of 3, not %s and %s", show(a), show(b))
  end
  local function about(axis)
    local i, j = axis % 3 + 1, (axis + 1) % 3 + 1
    return a[i] * b[j] - a[j] * b[i]
  end
  return #a == 2 and about(3) or build(3, about)
end)

---@param size integer
---@param entry fun(i: integer, j: integer): Scalar
---@param columns integer?
---@return Tensor
local function matrix(size, entry, columns)
  return build(size, function(i)
    return build(columns or size, function(j) return entry(i, j) end)
  end)
end

---@param size integer
---@return Tensor
local function identity(size)
  return matrix(size, function(i, j) return native.exact(i == j and 1 or 0) end)
end

define("transpose", 1, function(a)
  if rank(a) ~= 2 then
    fail(nil, "ranks do not match: transpose takes a matrix, not %s", show(a))
  end
  return matrix(#a[1], function(i, j) return a[j][i] end, #a)
end)

---@param name string
---@param body fun(a: Tensor): Tensor
local function define_on_square(name, body)
  define(name, 1, function(a)
    if rank(a) ~= 2 or #a ~= #a[1] then
      fail(nil, "ranks do not match: %s takes a square matrix, not %s", name, show(a))
    end
    return body(a)
  end)
end

local determinant

local function cofactor(a, row, column)
  local minor = matrix(#a - 1, function(i, j)
    return a[i < row and i or i + 1][j < column and j or j + 1]
  end)
  return (1 - (row + column) % 2 * 2) * determinant(minor)
end

function determinant(a)
  if #a > 6 then fail(nil, "det and inv take matrices up to 6 by 6") end
  if #a == 0 then return native.exact(1) end
  return native.sum(build(#a, function(j) return a[1][j] * cofactor(a, 1, j) end))
end

define_on_square("tr", trace)
define_on_square("det", determinant)
define_on_square("sym", function(a)
  return matrix(#a, function(i, j) return (a[i][j] + a[j][i]) / 2 end)
end)
define_on_square("skew", function(a)
  return matrix(#a, function(i, j) return (a[i][j] - a[j][i]) / 2 end)
end)
define_on_square("dev", function(a) return a - trace(a) / #a * identity(#a) end)
define_on_square("inv", function(a)
  return matrix(#a, function(i, j) return cofactor(a, j, i) end) / determinant(a)
end)

function core.computed.identity()
  local size = core.dimension()
  return identity(state.axisymmetric and 3 or size)
end

for _, name in ipairs { "normal", "tangent" } do
  core.computed[name] = function()
    return build(core.dimension(), function(axis) return native.atom(name, axis - 1) end)
  end
end
