-- Linear triangles.
local right_angled = "0,0 h,0 h,l"

return audit {
  { name = "right triangle's shape functions", form = "shape", cell = "triangle", element = "P1",
    vertices = right_angled, table = {"1 - x/h", "x/h - y/l", "y/l"} },
  { name = "right triangle's stiffness", form = "stiffness", cell = "triangle", element = "P1",
    vertices = right_angled,
    table = { { "l/2h",       "-l/2h",       0},
              {"-l/2h", "l/2h + h/2l", "-h/2l"},
              {      0,       "-h/2l",  "h/2l"} } },
  { name = "Cramer's rule", form = "shape", cell = "triangle", element = "P1",
    vertices = "x1,y1 x2,y2 x3,y3", scale = "1/((x2 - x1)(y3 - y1) - (x3 - x1)(y2 - y1))",
    table = { "x2 y3 - x3 y2 + (y2 - y3) x + (x3 - x2) y",
              "x3 y1 - x1 y3 + (y3 - y1) x + (x1 - x3) y",
              "x1 y2 - x2 y1 + (y1 - y2) x + (x2 - x1) y" } },
}
