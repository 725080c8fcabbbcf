return problem {
  mesh     = rectangle { cells = 2, cell = "quadrilateral" },
  pde      = heat {},
  boundary = { fixed("boundary", y) },
}
