-- Scalars, vectors and matrices, and their arithmetic. A scalar is an expression in C; a tensor is
-- a list of scalars, or of tensors of one shape.
local native, need = ...
local core, source = need "core", need "source"
local fail, kind, show, state = core.fail, core.kind, core.show, core.state

---@alias Scalar userdata
---@alias Tensor Scalar|Tensor[]

local tensor = {}
local Scalar, Tensor = native.Scalar, core.class("tensor")
Scalar.__metatable = "scalar"

local MAX_RANK = 4

---@param count integer
---@param item fun(i: integer): Tensor
---@return Tensor
function tensor.build(count, item)
  local items = {}
  for i = 1, count do items[i] = item(i) end
  return setmetatable(items, Tensor)
end
local build = tensor.build

---@param a Tensor
---@return integer
function tensor.rank(a)
  return type(a) == "table" and 1 + tensor.rank(a[1]) or 0
end
local rank = tensor.rank

---@return boolean
local function same_shape(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then return type(a) == type(b) end
  return #a == #b and same_shape(a[1], b[1])
end

--- The tensor that a number, an expression or a list stands for.
---@param value any
---@param what string
---@param origin string?
---@param depth integer?
---@return Tensor
function tensor.of(value, what, origin, depth)
  local its = kind(value)
  if its == "scalar" or its == "tensor" then return value end
  if its == "number" then
    if value ~= value or math.abs(value) == math.huge then
      fail(origin, "%s is not finite", what)
    end
    return native.exact(value)
  end
  if its ~= "table" or next(value) == nil then
    fail(origin, "%s must be a number, an expression or a list of them, not %s", what,
      its == "table" and "an empty list" or show(value))
  end
  if depth == MAX_RANK then fail(origin, "%s has lists nested too deeply", what) end
  local result = build(core.list(value, what, origin), function(i)
    return tensor.of(value[i], what, origin and core.origin(value, i, origin), (depth or 0) + 1)
  end)
  for i = 2, #result do
    if not same_shape(result[1], result[i]) then
      fail(origin, "the items of %s differ in shape: item 1 is %s, item %d is %s", what,
        show(result[1]), i, show(result[i]))
    end
  end
  return result
end
local of = tensor.of

---@param a Tensor
---@param change fun(e: Scalar): Tensor
---@return Tensor
function tensor.map(a, change)
  if type(a) ~= "table" then return change(a) end
  return build(#a, function(i) return tensor.map(a[i], change) end)
end
local map = tensor.map

--- The scalars of a tensor, by rows.
---@param a Tensor
---@return Scalar[]
function tensor.flatten(a)
  local list = {}
  map(a, function(e) list[#list + 1] = e end)
  return list
end

---@param a Tensor
---@return boolean
function tensor.is_zero(a)
  return type(a) ~= "table" and native.equal(a, 0)
end

--- In a body of revolution, the tensor with 3 items at each level; nil if it is none in space.
---@param a Tensor
---@return Tensor?
function tensor.widened(a)
  if type(a) ~= "table" then return a end
  if not state.axisymmetric or #a ~= 3 and #a ~= state.dimension then return nil end
  local first = tensor.widened(a[1])
  return first and build(3, function(i)
    return i <= #a and tensor.widened(a[i]) or map(first, function() return native.exact(0) end)
  end)
end

--- In a body of revolution, a vector without the zeros past the mesh's components.
---@param a Tensor
---@return Tensor
function tensor.narrowed(a)
  if not state.axisymmetric or rank(a) ~= 1 or #a ~= 3 then return a end
  for i = state.dimension + 1, 3 do
    if not tensor.is_zero(a[i]) then return a end
  end
  return build(state.dimension, function(i) return a[i] end)
end

--- Both widened, if that is what their shapes lack to match.
---@return Tensor, Tensor
local function conformed(a, b)
  local wide_a, wide_b = tensor.widened(a), tensor.widened(b)
  if same_shape(a, b) or not (wide_a and wide_b) then return a, b end
  return wide_a, wide_b
end

--- In one dimension a vector has one component, and may stand for it.
---@param a Tensor
---@return Tensor
function tensor.unwrap(a)
  local inner = a
  while type(inner) == "table" and #inner == 1 do inner = inner[1] end
  return type(inner) == "table" and a or inner
end
local unwrap = tensor.unwrap

---@param what string
---@param origin string?
---@return Scalar
function tensor.scalar(value, what, origin)
  local a = unwrap(of(value, what, origin))
  if type(a) == "table" then fail(origin, "%s must be a scalar, not %s", what, show(a)) end
  return a
end

--- A vector with a component for each axis. 0 serves for the zero vector, and { y = -1 } for one
--- whose other components are 0.
---@param what string
---@param origin string?
---@return Tensor
function tensor.vector(value, what, origin)
  local size = core.dimension()
  if kind(value) == "table" and value[1] == nil and next(value) ~= nil then
    local named, axes = value, table.move(core.AXES, 1, size, 1, {})
    core.options(named, what, axes, 0, origin)
    value = {}
    for i, axis in ipairs(axes) do value[i] = named[axis] or 0 end
  end
  local a = tensor.narrowed(of(value, what, origin))
  if tensor.is_zero(a) or size == 1 and rank(a) == 0 then
    return build(size, function() return a end)
  end
  if rank(a) ~= 1 or #a ~= size then
    fail(origin, "%s must be a vector of %d on this mesh, not %s", what, size, show(a))
  end
  return a
end

---@param operation fun(a: Scalar, b: Scalar): Scalar
---@return Tensor
local function zip(operation, a, b)
  if type(a) ~= "table" then return operation(a, b) end
  return build(#a, function(i) return zip(operation, a[i], b[i]) end)
end

---@param operation fun(a: Scalar, b: Scalar): Scalar
---@param verb string
---@return fun(a: Tensor, b: Tensor): Tensor
local function by_entries(operation, verb)
  return function(a, b)
    if rank(a) == rank(b) then a, b = conformed(a, b) end
    if same_shape(a, b) then return zip(operation, a, b) end
    if tensor.is_zero(a) then return map(b, function(e) return operation(0, e) end) end
    if tensor.is_zero(b) then return a end
    if rank(unwrap(a)) + rank(unwrap(b)) == 0 then return operation(unwrap(a), unwrap(b)) end
    fail(nil, "ranks do not match: cannot %s %s and %s", verb, show(a), show(b))
  end
end
tensor.add, tensor.sub = by_entries(native.add, "add"), by_entries(native.sub, "subtract")

---@param terms Tensor[] of one shape
---@return Tensor
function tensor.sum(terms)
  if type(terms[1]) ~= "table" then return native.sum(terms) end
  return build(#terms[1], function(i)
    local column = {}
    for k = 1, #terms do column[k] = terms[k][i] end
    return tensor.sum(column)
  end)
end

--- The product with every index kept.
---@return Tensor
function tensor.outer(a, b)
  return map(a, function(left)
    return map(b, function(right) return native.mul(left, right) end)
  end)
end

--- Sums over the last index of `a` and the first of `b`.
---@return Tensor
function tensor.dot(a, b)
  if rank(a) == 0 or rank(b) == 0 then
    if rank(unwrap(a)) + rank(unwrap(b)) == 0 then return native.mul(unwrap(a), unwrap(b)) end
    fail(nil, "ranks do not match: dot of %s and %s; scale with *", show(a), show(b))
  end
  local row = a
  while rank(row) > 1 do row = row[1] end
  if #row ~= #b then
    if tensor.widened(a) and tensor.widened(b) then
      return tensor.narrowed(tensor.dot(tensor.widened(a), tensor.widened(b)))
    end
    fail(nil, "sizes do not match: cannot multiply %s by %s", show(a), show(b))
  end
  if rank(a) > 1 then return build(#a, function(i) return tensor.dot(a[i], b) end) end
  return tensor.sum(build(#a, function(i) return tensor.outer(a[i], b[i]) end))
end

---@return Scalar
function tensor.inner(a, b)
  if rank(a) > 0 and rank(a) == rank(b) then a, b = conformed(a, b) end
  if not same_shape(unwrap(a), unwrap(b)) then
    fail(nil, "ranks do not match: inner of %s and %s", show(a), show(b))
  end
  return native.sum(tensor.flatten(zip(native.mul, unwrap(a), unwrap(b))))
end

---@return Tensor
function tensor.mul(a, b)
  if rank(a) == 0 or rank(b) == 0 then return tensor.outer(a, b) end
  if rank(a) == 1 and rank(b) == 1 and #a * #b > 1 then
    fail(nil, "ranks do not match: cannot multiply two vectors with *; use dot(a, b)")
  end
  return tensor.dot(a, b)
end

---@return Tensor
function tensor.div(a, b)
  b = tensor.scalar(b, "a divisor")
  return map(a, function(e) return native.div(e, b) end)
end

local function power(a, b)
  if rank(unwrap(a)) > 0 then
    fail(nil, "cannot raise %s to a power; for its square length use inner(a, a)", show(a))
  end
  return native.pow(unwrap(a), tensor.scalar(b, "an exponent"))
end

--- Set by forms.lua: the operators for when one side is a form.
---@type table<string, function>
tensor.on_forms = {}

local OPERATORS = {
  __add = { "+", native.add, tensor.add },
  __sub = { "-", native.sub, tensor.sub },
  __mul = { "*", native.mul, tensor.mul },
  __div = { "/", native.div, tensor.div },
  __pow = { "^", native.pow, power },
}
for event, entry in pairs(OPERATORS) do
  local sign, on_scalars, on_tensors = table.unpack(entry)
  local left, right = "the left side of " .. sign, "the right side of " .. sign
  local function operate(a, b)
    if type(a) == "userdata" and (type(b) == "userdata" or type(b) == "number") then
      return on_scalars(a, b)
    end
    if kind(b) == "form" then return tensor.on_forms[event](a, b) end
    return on_tensors(of(a, left), of(b, right))
  end
  Scalar[event], Tensor[event], source.List[event] = operate, operate, operate
end

local function negate(a)
  return tensor.outer(native.exact(-1), of(a, "the right side of -"))
end
Scalar.__unm, Tensor.__unm, source.List.__unm = negate, negate, negate

function Scalar.__idiv(a, b)
  return native.call("floor", tensor.scalar(a, "the left side of //") / b)
end

function Scalar.__mod(a, b)
  return a - b * Scalar.__idiv(a, b)
end

Scalar.__eq = native.equal

---@return number, number
local function comparable(a, b)
  local left, right = core.number(a), core.number(b)
  if not (left and right) then
    fail(nil, "cannot compare an expression: it has no value until the solver runs. Use "
      .. "between(x, low, high), which is 1 or 0, or min, max or by_region")
  end
  return left, right
end

function Scalar.__lt(a, b)
  local left, right = comparable(a, b)
  return left < right
end

function Scalar.__le(a, b)
  local left, right = comparable(a, b)
  return left <= right
end
Tensor.__lt, Tensor.__le = Scalar.__lt, Scalar.__le

function Scalar.__index(_, key)
  fail(nil, "ranks do not match: a scalar has no component %s", show(key))
end

function Scalar.__call()
  fail(nil, "an expression is not a function; is a * missing before the bracket?")
end
Tensor.__call = Scalar.__call

function Tensor.__index(a, key)
  local item = rawget(a, core.find(core.AXES, key) or core.number(key) or 0)
  if item then return item end
  fail(nil, "%s has no component %s; they count from 1", show(a), show(key))
end

return tensor
