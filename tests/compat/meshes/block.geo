// The unit square or cube in two regions, with the names of a built-in mesh's sides.
DefineConstant[dimension = 2, soft = 1, hard = 1]; // 1: that region has quadrilaterals
Point(1) = {0, 0, 0};
first[] = Extrude {0.5, 0, 0} { Point{1}; Layers{1}; };
second[] = Extrude {0.5, 0, 0} { Point{first[0]}; Layers{1}; };
If (soft)
  a[] = Extrude {0, 1, 0} { Curve{first[1]}; Layers{2}; Recombine; };
Else
  a[] = Extrude {0, 1, 0} { Curve{first[1]}; Layers{2}; };
EndIf
If (hard)
  b[] = Extrude {0, 1, 0} { Curve{second[1]}; Layers{2}; Recombine; };
Else
  b[] = Extrude {0, 1, 0} { Curve{second[1]}; Layers{2}; };
EndIf
e = 0.01;
If (dimension == 2)
  Physical Surface("soft") = {a[1]};
  Physical Surface("hard") = {b[1]};
  Physical Curve("left") = Curve In BoundingBox {-e, -e, -e, e, 2, e};
  Physical Curve("right") = Curve In BoundingBox {1 - e, -e, -e, 2, 2, e};
  Physical Curve("bottom") = Curve In BoundingBox {-e, -e, -e, 2, e, e};
  Physical Curve("top") = Curve In BoundingBox {-e, 1 - e, -e, 2, 2, e};
  Physical Curve("seam") = Curve In BoundingBox {0.5 - e, -e, -e, 0.5 + e, 2, e};
  Physical Curve("edge") = {second[1]};
  Physical Point("tip") = Point In BoundingBox {1 - e, 1 - e, -e, 2, 2, e};
Else
  If (soft)
    Extrude {0, 0, 1} { Surface{a[1], b[1]}; Layers{2}; Recombine; }
  Else
    Extrude {0, 0, 1} { Surface{a[1], b[1]}; Layers{2}; }
  EndIf
  Physical Volume("soft") = {1};
  Physical Volume("hard") = {2};
  Physical Surface("left") = Surface In BoundingBox {-e, -e, -e, e, 2, 2};
  Physical Surface("right") = Surface In BoundingBox {1 - e, -e, -e, 2, 2, 2};
  Physical Surface("bottom") = Surface In BoundingBox {-e, -e, -e, 2, 2, e};
  Physical Surface("top") = Surface In BoundingBox {-e, -e, 1 - e, 2, 2, 2};
  Physical Surface("seam") = Surface In BoundingBox {0.5 - e, -e, -e, 0.5 + e, 2, 2};
  Physical Curve("edge") = Curve In BoundingBox {-e, 1 - e, 1 - e, 2, 2, 2};
  Physical Point("tip") = Point In BoundingBox {1 - e, 1 - e, 1 - e, 2, 2, 2};
EndIf
