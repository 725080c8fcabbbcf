// The plates under gmsh/ come from here, as in: gmsh -2 plate.geo -format msh22 -bin -order 2
Point(1) = {0, 0, 3}; Point(2) = {1, 0, 3}; Point(3) = {2, 0, 3};
Point(4) = {2, 1, 3}; Point(5) = {1, 1, 3}; Point(6) = {0, 1, 3};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
Line(5) = {5, 6}; Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{:} = 2; Transfinite Surface{:}; Recombine Surface{1};
Physical Surface("whole plate", 1) = {1, 2};
Physical Surface("côté", 2) = {2};
Physical Curve("seam", 1) = {-7};
Physical Curve("ends", 5) = {3, 6};
Physical Point(9) = {4};
