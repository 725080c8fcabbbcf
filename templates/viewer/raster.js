/* Triangles into pixels, with a depth buffer. It needs no GPU, and finds the band of each pixel by
 * itself, so that contours are sharp however coarse the triangles are. */

/**
 * @typedef {{x: Float64Array, y: Float64Array, z: Float64Array}} Spots on the screen; z is nearness
 * @typedef {object} Paint
 * @property {Bands} bands
 * @property {Float64Array} values
 * @property {boolean} onCells
 * @property {number} meshInk how dark the cells' borders are, from 0 to 1
 * @property {boolean} lit
 * @property {number} hidden the bit of the triangles to leave out
 */

class Raster {
  constructor() {
    this.canvas = document.createElement('canvas');
    this.image = new ImageData(1, 1);
    this.depths = new Float32Array(1);
    this.owners = new Int32Array(1);
    this.density = 1;
  }

  /** @param {number} width in CSS pixels @param {number} height @param {number} density */
  clear(width, height, density) {
    const columns = Math.max(Math.round(width * density), 1),
          rows = Math.max(Math.round(height * density), 1);
    if (columns !== this.image.width || rows !== this.image.height) {
      Object.assign(this.canvas, {width: columns, height: rows});
      this.image = new ImageData(columns, rows);
      this.depths = new Float32Array(columns * rows);
      this.owners = new Int32Array(columns * rows);
    }
    this.density = density;
    this.image.data.fill(0);
    this.depths.fill(-Infinity);
    this.owners.fill(-1);
  }

  /**
   * The triangle seen at a place, or -1.
   * @param {number} x @param {number} y
   */
  ownerAt(x, y) {
    const column = Math.floor(x * this.density), row = Math.floor(y * this.density);
    return column >= 0 && column < this.image.width ?
      this.owners[row * this.image.width + column] ?? -1 :
      -1;
  }

  /** @param {Result} result @param {Spots} spots @param {Paint} paint */
  draw(result, spots, paint) {
    const palette = Uint8Array.from(paint.bands.colours.flat());
    const levels = paint.values.map(value => paint.bands.level(value));
    for (let p = 0; p < result.sides.length; p++)
      if (!(result.sides[p] & paint.hidden)) this.fill(result, spots, paint, p, levels, palette);
    this.canvas.getContext('2d')?.putImageData(this.image, 0, 0);
  }

  /**
   * @param {Result} result @param {Spots} spots @param {Paint} paint @param {number} p the
   *   triangle
   * @param {Float64Array} levels @param {Uint8Array} palette
   */
  fill({corners, sides}, {x, y, z}, {onCells, meshInk, lit}, p, levels, palette) {
    const {density, depths, owners} = this, {width, height, data} = this.image;
    const a = corners[3 * p], b = corners[3 * p + 1], c = corners[3 * p + 2];
    const ax = x[a] * density - 0.5, bx = x[b] * density - 0.5, cx = x[c] * density - 0.5;
    const ay = y[a] * density - 0.5, by = y[b] * density - 0.5, cy = y[c] * density - 0.5;
    const left = Math.max(Math.ceil(Math.min(ax, bx, cx)), 0),
          right = Math.min(Math.max(ax, bx, cx), width - 1);
    const top = Math.max(Math.ceil(Math.min(ay, by, cy)), 0),
          bottom = Math.min(Math.max(ay, by, cy), height - 1);
    const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
    const start = levels[onCells ? p : a];
    const riseB = onCells ? 0 : levels[b] - start, riseC = onCells ? 0 : levels[c] - start;
    if (left > right || top > bottom || !area || !Number.isFinite(start + riseB + riseC)) return;

    // The weights of corners b and c change by these from one pixel to the next.
    const bdx = (cy - ay) / area, bdy = (ax - cx) / area, cdx = (ay - by) / area,
          cdy = (bx - ax) / area;
    const near = z[a], nearB = z[b] - near, nearC = z[c] - near;
    const light = lit ?
      brightness((nearB * bdx + nearC * cdx) * density, (nearB * bdy + nearC * cdy) * density) :
      1;

    // A corner's weight times its height is the distance from the opposite side.
    const heightA = 1 / Math.sqrt((bdx + cdx) ** 2 + (bdy + cdy) ** 2);
    const heightB = 1 / Math.sqrt(bdx * bdx + bdy * bdy),
          heightC = 1 / Math.sqrt(cdx * cdx + cdy * cdy);
    const inkC = sideInk(sides[p], meshInk), inkA = sideInk(sides[p] >> 1, meshInk),
          inkB = sideInk(sides[p] >> 2, meshInk);
    const reach = 0.5 + 0.4 * density, last = palette.length / 3 - 1;

    for (let row = top; row <= bottom; row++) {
      let wb = (left - ax) * bdx + (row - ay) * bdy, wc = (left - ax) * cdx + (row - ay) * cdy;
      for (let column = left, entered = false; column <= right; column++, wb += bdx, wc += cdx) {
        const wa = 1 - wb - wc;
        if (wa < -1e-7 || wb < -1e-7 || wc < -1e-7) {
          if (entered) break;
          continue;
        }
        entered = true;
        const pixel = row * width + column, depth = near + wb * nearB + wc * nearC;
        if (depth < depths[pixel]) continue;
        depths[pixel] = depth;
        owners[pixel] = p;
        const band = 3 * Math.min(Math.max(Math.floor(start + wb * riseB + wc * riseC), 0), last);
        const ink = Math.max(0, inkA * Math.min(reach - wa * heightA, 1),
                             inkB * Math.min(reach - wb * heightB, 1),
                             inkC * Math.min(reach - wc * heightC, 1));
        const shade = light * (1 - ink);
        data[4 * pixel] = palette[band] * shade;
        data[4 * pixel + 1] = palette[band + 1] * shade;
        data[4 * pixel + 2] = palette[band + 2] * shade;
        data[4 * pixel + 3] = 255;
      }
    }
  }
}

/** @param {number} bits with the side's own lowest @param {number} meshInk */
function sideInk(bits, meshInk) {
  return bits & OUTLINE ? 0.75 : bits & CELL_BORDER ? meshInk : 0;
}

/**
 * Light from above and to the left of the eye, on a surface that nears at these slopes.
 * @param {number} rightwards @param {number} downwards
 */
function brightness(rightwards, downwards) {
  const facing =
    (0.3 * rightwards + 0.5 * downwards + 0.81) / Math.sqrt(1 + rightwards ** 2 + downwards ** 2);
  return 0.7 + 0.34 * Math.max(facing, 0);
}
