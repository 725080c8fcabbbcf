// A quarter ring between two ellipses, 0.6 thick, in two layers so that the outer face has a curve
// at z = 0. The cells are curved, and shrink towards (2, 0, 0.3).
Point(1) = {0, 0, 0};
Point(2) = {2, 0, 0};
Point(3) = {3.25, 0, 0};
Point(4) = {0, 2.75, 0};
Point(5) = {0, 1, 0};
Line(1) = {2, 3};
Ellipse(2) = {3, 1, 3, 4};
Line(3) = {4, 5};
Ellipse(4) = {5, 1, 2, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
// Each list holds the far face, the volume, and the sides in the order of the curves.
upper[] = Extrude {0, 0, 0.3} { Surface{1}; };
lower[] = Extrude {0, 0, -0.3} { Surface{1}; };

Physical Surface("top") = {upper[0]};
Physical Surface("xz_plane") = {upper[2], lower[2]};
Physical Surface("outer") = {upper[3], lower[3]};
Physical Surface("yz_plane") = {upper[4], lower[4]};
Physical Curve("midline") = {2};
Physical Volume("plate") = {upper[1], lower[1]};

Field[1] = MathEval;
Field[1].F = "Min(0.2, 0.03 + 0.2 * Sqrt((x - 2)^2 + y^2 + (z - 0.3)^2))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 2;
