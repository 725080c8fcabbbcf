-- The tables of the worked problems under problems/.
local problems = "../problems/"
local reaction = problems .. "reaction_diffusion.lua"
local diagonal = "240k^2 + 104k alpha h^2 + 3alpha^2 h^4"
local off_diagonal = "-(240k^2 - 16k alpha h^2 + alpha^2 h^4)"

return audit {
  { name = "rod: element matrix", spec = problems .. "heat_rod.lua", part = "element",
    scale = "lambda A/h", table = { {1, -1}, {-1, 1} } },
  { name = "rod: assembled load", spec = problems .. "heat_rod.lua", form = "load",
    table = {"Q A h/2", "Q A h", "Q A h", "Q A h", "Q A h/2 - q A"} },
  { name = "two linear cells: solution", spec = problems .. "heat_linear.lua", part = "solution",
    table = {"13/10", "51/40", 1} },

  { name = "P2: assembled load", spec = problems .. "heat_quadratic.lua", form = "load",
    scale = "Q h", table = {1/6, 2/3, 1/3, 2/3, 1/6} },
  { name = "P2: the shared diagonal entry doubles", spec = problems .. "heat_quadratic.lua",
    scale = "k/(3h)", rows = {3}, table = { {1, -8, 14, -8, 1} } },
  { name = "P3: assembled load", spec = problems .. "heat_cubic.lua", form = "load",
    scale = "Q h", table = {"1/8", "3/8", "3/8", "1/4", "3/8", "3/8", "1/8"} },

  { name = "reaction and diffusion: first row of k K + alpha M", spec = reaction, part = "element",
    rows = {1},
    table = { {"7k/3h + 2alpha h/15", "-8k/3h + alpha h/15", "k/3h - alpha h/30"} } },
  { name = "reaction and diffusion: condensed matrix", spec = reaction, part = "condensed",
    scale = "1/(24h (10k + alpha h^2))",
    table = { {diagonal, off_diagonal}, {off_diagonal, diagonal} } },
  { name = "reaction and diffusion: condensed load", spec = reaction, part = "condensed",
    form = "load", scale = "Q h (60k + alpha h^2) / (12 (10k + alpha h^2))", table = {1, 1} },

  { name = "springs: displacements", spec = problems .. "springs.lua", part = "solution",
    table = {0, "X/k1", "X/k1 + X/k2"} },
  { name = "springs: reaction", spec = problems .. "springs.lua", part = "reactions",
    table = {"-X"} },

  { name = "pipes: rows 4 to 6", spec = problems .. "pipes.lua", rows = {4, 5, 6},
    table = { {-1, -2, -3, 10, -4,  0,  0,  0,  0},
              { 0,  0,  0, -4, 15, -6, -5,  0,  0},
              { 0,  0,  0,  0, -6, 21,  0, -7, -8} } },
  { name = "pipes: pressures", spec = problems .. "pipes.lua", part = "solution",
    table = {409/130, 409/130, 409/130, 279/130, 42/65, 12/65, 0, 0, 0} },
  { name = "pipes: reactions", spec = problems .. "pipes.lua", part = "reactions",
    table = {-42/13, -84/65, -96/65} },

  { name = "five-point stencil", spec = problems .. "laplace_square.lua", rows = {6},
    table = { {0, -1, 0, 0, -1, 4, -1, 0, 0, -1, 0, 0, 0, 0, 0, 0} } },
  { name = "nine-point stencil", spec = "specs/four_squares.lua", rows = {5}, scale = "1/3",
    table = { {-1, -1, -1, -1, 8, -1, -1, -1, -1} } },

  { name = "ring: a row of the mass matrix", spec = "specs/ring.lua", part = "reduced",
    form = "mass", rows = {1}, scale = "h", table = { {2/3, 1/6, 0, 1/6} } },
  { name = "ring: a row of the advection matrix", spec = "specs/ring.lua", part = "reduced",
    rows = {1}, table = { {0, "1/2", 0, "-1/2"} } },

  { name = "cantilever: tip", spec = problems .. "cantilever.lua", part = "solution",
    rows = {3}, table = {"P L^3/(3 EI) + q L^4/(8 EI)"} },
}
