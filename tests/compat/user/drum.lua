-- luacheck: read globals membrane
local skin = membrane { tension = param("T", 2), wind = {1, y}, bed = "soft", doubled = true }

return problem {
  mesh     = rectangle { cells = 2 },
  element  = "P2B",
  pde      = skin,
  boundary = { fixed("boundary", 0) },
  report   = function(u) return { tilt = probe(skin.tilt(u), {0.3, 0.4}) } end,
}
