-- audit{...}: a tree of plain values, each with its origin, for value_from_lua.
local _, need = ...
local core, elements = need "core", need "elements"

local Audit = core.class("audit")

local MAX_DEPTH = 12

---@param value any
---@param origin string
---@param depth integer
---@return any
local function plain(value, origin, depth)
  local kind = core.kind(value)
  if kind == "element" then return elements.create(value, value.shape, origin).handle end
  if kind == "string" then return core.text(value, "a string", origin) end
  if kind == "number" then return need("tensor").scalar(value, "a number", origin) end
  if kind == "scalar" or kind == "boolean" then return value end
  if kind ~= "table" and kind ~= "tensor" then
    core.fail(origin, "an audit cannot hold %s", core.show(value))
  end
  if depth == MAX_DEPTH then core.fail(origin, "tables are nested too deeply") end
  if kind == "table" then core.list(value, "a table", origin, true) end
  local origins = { [0] = origin }
  local copy = { [true] = origins }
  for _, key in ipairs(core.sorted_keys(value)) do
    origins[key] = core.origin(value, key, origin)
    copy[key] = plain(value[key], origins[key], depth + 1)
  end
  return copy
end

core.define("audit", function(entries)
  if core.kind(entries) ~= "table" then
    core.fail(nil, "audit takes a list of tables, not %s", core.show(entries))
  end
  local origin = core.origin(entries)
  core.list(entries, "an audit", origin, true)
  local origins = { [0] = origin }
  local copy = { [true] = origins }
  for _, key in ipairs(core.sorted_keys(entries)) do
    origins[key] = core.origin(entries, key, origin)
    local done, entry = pcall(plain, entries[key], origins[key], 1)
    -- The fault waits for its entry's turn, so that the others are checked.
    copy[key] = done and entry or { [true] = { [0] = origins[key] }, [" fault"] = tostring(entry) }
  end
  return setmetatable(copy, Audit)
end)
