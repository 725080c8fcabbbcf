-- The beam element, for the unknowns u1, u1', u2, u2'.
return audit {
  { name = "Hermite bending", form = "bending", cell = "interval", element = "Hermite3",
    scale = "1/h^3",
    table = { {  12,   "6h",   -12,   "6h"},
              {"6h", "4h^2", "-6h", "2h^2"},
              { -12,  "-6h",    12,  "-6h"},
              {"6h", "2h^2", "-6h", "4h^2"} } },
  { name = "Hermite mass", form = "mass", cell = "interval", element = "Hermite3",
    scale = "h/420",
    table = { {   156,   "22h",     54,  "-13h"},
              { "22h",  "4h^2",  "13h", "-3h^2"},
              {    54,   "13h",    156,  "-22h"},
              {"-13h", "-3h^2", "-22h",  "4h^2"} } },
  { name = "Hermite load", form = "load", cell = "interval", element = "Hermite3",
    table = {"h/2", "h^2/12", "h/2", "-h^2/12"} },
}
