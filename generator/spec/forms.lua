-- Forms: sums of integrands times measures. A measure alone is the form whose integrand is 1.
local native, need = ...
local core, places, tensor = need "core", need "places", need "tensor"
local fail, kind, show = core.fail, core.kind, core.show

---@class Term
---@field integrand Tensor
---@field domain integer
---@field place Place?
---@field degree integer?
---@field origin string? of the product with the measure

---@alias Form Term[]

local forms = { CELLS = 0, BOUNDARY = 1, POINTS = 2 } -- FgDomain
local Form = core.class("form")

local MAX_DEGREE = 60

---@param domain integer
---@param place Place?
---@param degree integer?
---@return Form
function forms.measure(domain, place, degree)
  local term = { integrand = native.exact(1), domain = domain, place = place, degree = degree }
  return setmetatable({ term }, Form)
end

---@param form Form
---@param change fun(integrand: Tensor): Tensor
---@return Form
local function map(form, change)
  local result = {}
  for i, term in ipairs(form) do
    result[i] = { integrand = change(term.integrand), domain = term.domain, place = term.place,
      degree = term.degree, origin = term.origin or native.origin() }
  end
  return setmetatable(result, Form)
end

--- The terms of one side of a sum. 0 is the empty form, so that a sum can be built in a loop.
---@return Form
local function terms_of(value)
  if kind(value) == "form" then return value end
  if core.number(value) ~= 0 then
    fail(nil, "a term has no measure: %s is added to a form. Multiply it by dx or ds, with "
      .. "brackets about a sum", show(value))
  end
  return setmetatable({}, Form)
end

function Form.__add(a, b)
  a, b = terms_of(a), terms_of(b)
  return setmetatable(table.move(b, 1, #b, #a + 1, table.move(a, 1, #a, 1, {})), Form)
end

function Form.__unm(a)
  return map(a, function(integrand) return -integrand end)
end

function Form.__sub(a, b)
  return a + -terms_of(b)
end

function Form.__mul(a, b)
  if kind(a) == kind(b) then
    fail(nil, "a term has two measures; in 2D and 3D too, dx alone is the whole cell")
  end
  if kind(a) == "form" then
    b = tensor.of(b, "the right side of *")
    return map(a, function(integrand) return tensor.mul(integrand, b) end)
  end
  a = tensor.of(a, "the left side of *")
  return map(b, function(integrand) return tensor.mul(a, integrand) end)
end

function Form.__div(a, b)
  if kind(b) == "form" then fail(nil, "cannot divide by a form; a derivative is Dx(u, 1)") end
  return map(a, function(integrand) return tensor.div(integrand, b) end)
end

function Form.__pow()
  fail(nil, "cannot raise a form to a power; put the power before the measure")
end

tensor.on_forms = Form

--- dx("steel"), dx{ degree = 1 }, dx("steel", { degree = 1 }) and dx{ "steel", degree = 1 }.
Form.__call = native.framed(function(form, ...)
  local term = form[1]
  if #form ~= 1 or term.origin then fail(nil, "a form is not a function; is a + missing?") end
  local place, degree = term.place, term.degree
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    local keys = kind(value) == "table" and core.sorted_keys(value) or {}
    local has_options = type(keys[#keys]) == "string"
    if has_options then
      local at = core.options(value, "measure", { "degree" }, #value)
      degree = core.whole(value.degree, "degree", 0, MAX_DEGREE, at "degree")
      value = table.move(value, 1, #value, 1, {})
    end
    if not has_options or #value > 0 then
      if place then fail(nil, 'a measure takes one place; list several as {"left", "right"}') end
      place = places.of(value)
    end
  end
  return forms.measure(term.domain, place, degree)
end)

core.words.dx, core.words.ds = forms.measure(forms.CELLS), forms.measure(forms.BOUNDARY)

--- A term's measure, as Problem has it. `purpose` overrides the usual one for its place.
---@param term Term
---@param origin string
---@param purpose string?
---@return { domain: integer, place: integer, degree: integer, origin: string }
function forms.describe_measure(term, origin, purpose)
  local place = term.place or term.domain == forms.BOUNDARY and places.of("whole boundary", origin)
  purpose = purpose or ({ "cells", "boundary", "points" })[term.domain + 1]
  return { domain = term.domain, place = place and places.use(place, purpose) or -1,
    degree = term.degree or -1, origin = origin }
end

return forms
