// Three unit squares, with cells that shrink towards the inner corner.
far = 0.12;
Point(1) = {0, 0, 0, 0.0005};
Point(2) = {1, 0, 0, far};
Point(3) = {1, 1, 0, far};
Point(4) = {-1, 1, 0, far};
Point(5) = {-1, -1, 0, far};
Point(6) = {0, -1, 0, far};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Surface("membrane") = {1};
