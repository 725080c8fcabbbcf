/* A result in the plane or in space: filled contours, coloured members or a network. */

const BAR_WIDTH = 124, MAX_LABELLED_NODES = 60;

class BodyView {
  /** @param {Result} result */
  constructor(result) {
    this.result = result;
    this.solid = result.positions.length === 3;
    this.raster = new Raster();
    const vectors =
      result.about.columns.filter(({role, labels}) => role === 'field' && !result.about.network &&
                                    labels.length === result.positions.length);
    this.displacement = vectors.find(column => column.displacement) ?? vectors.at(0);
    this.camera = {turn: 0, tilt: 0, zoom: 1, panX: 0, panY: 0};
    /** Pixels to a unit of length, and where the middle of the body lies. */
    this.screen = {scale: 1, x: 0, y: 0, middleX: 0, middleY: 0};
    /** @type {{shot: Shot, spots: Spots, values: Float64Array}|null} */ this.drawn = null;
    /** @type {Map<number, {largest: number, low: number[], high: number[]}>} */
    this.motions = new Map();
    this.reset();
    /** How far the body reaches to the right and upwards as it first appears. */
    this.reach = this.axes().slice(0, 2).map(
      direction => rangeOf(result.positions[0].map(
        (_, i) =>
          direction.reduce((sum, part, axis) => sum + part * result.positions[axis][i], 0))));
    this.home = this.axes();
  }

  reset() {
    this.camera = {turn: 0.6, tilt: 0.48, zoom: 1, panX: 0, panY: 0};
  }

  /** @param {number} dx @param {number} dy @param {boolean} slide and not turn */
  drag(dx, dy, slide) {
    const camera = this.camera;
    if (slide || !this.solid) {
      camera.panX += dx;
      camera.panY += dy;
    } else {
      camera.turn -= dx / 150;
      camera.tilt = Math.min(Math.max(camera.tilt + dy / 150, -Math.PI / 2), Math.PI / 2);
    }
  }

  /** @param {number} factor @param {number} x of the pixel that stays in place @param {number} y */
  zoom(factor, x, y) {
    const camera = this.camera, zoom = Math.min(Math.max(camera.zoom * factor, 0.2), 1e5);
    camera.panX += (this.screen.x - x) * (zoom / camera.zoom - 1);
    camera.panY += (this.screen.y - y) * (zoom / camera.zoom - 1);
    camera.zoom = zoom;
  }

  /**
   * How far the body moves in one mode, or over all times, and the box that it then needs at its
   * usual magnification.
   * @param {number} frame
   */
  motion(frame) {
    const {about, positions, bounds} = this.result;
    const column = this.displacement, modes = about.series === 'modes';
    const known = this.motions.get(modes ? frame : 0);
    if (known) return known;
    const frames = !column ? [] : modes ? [frame] : [...about.frames.keys()];
    const largest =
      column ? Math.max(...frames.map(f => rangeOf(this.result.length(column, f))[1])) : 0;
    const factor = this.usualFactor(largest);
    const box = bounds.map((range, axis) => {
      for (const f of frames) {
        const shift = this.result.component(/** @type {Column} */ (column), axis, f);
        for (const sign of modes ? [-1, 1] : [1])
          range = rangeOf(shift.map((u, i) => positions[axis][i] + sign * factor * u), range);
      }
      return range;
    });
    const motion = {largest, low: box.map(range => range[0]), high: box.map(range => range[1])};
    this.motions.set(modes ? frame : 0, motion);
    return motion;
  }

  /**
   * Shows the largest displacement as about a twelfth of the body, or true to scale if that is
   * near.
   * @param {number} largest
   */
  usualFactor(largest) {
    const wanted = this.result.size / (12 * largest);
    if (!(wanted > 0 && wanted < Infinity)) return 1;
    if (this.result.about.series === 'modes') return 0.7 * wanted;
    return wanted < 1 && wanted > 0.2 ? 1 : roundDown(wanted);
  }

  /** The directions right, up and towards the eye. */
  axes() {
    if (!this.solid) return [[1, 0], [0, 1], [0, 0]];
    const {turn, tilt} = this.camera, [c, s] = [Math.cos(turn), Math.sin(turn)];
    return [
      [c, s, 0], [-s * Math.sin(tilt), c * Math.sin(tilt), Math.cos(tilt)],
      [s * Math.cos(tilt), -c * Math.cos(tilt), Math.sin(tilt)]
    ];
  }

  /** @param {Shot} shot @returns {{low: number[], high: number[]}} */
  box({frame, magnification}) {
    const {bounds} = this.result;
    return magnification ?
      this.motion(frame) :
      {low: bounds.map(range => range[0]), high: bounds.map(range => range[1])};
  }

  /**
   * A solid is fitted as it first appears, so that it keeps its size while it turns.
   * @param {Shot} shot @returns {number[]} the middle of the body
   */
  fit(shot) {
    const {low, high} = this.box(shot), {bounds, about: {network}} = this.result;
    const middle = low.map((start, axis) => (start + high[axis]) / 2);
    const [across, up] = this.reach.map(([from, to], k) => {
      if (!this.solid) return high[k] - low[k];
      const along = (/** @type {number[]} */ vector) =>
        vector.reduce((sum, part, axis) => sum + part * this.home[k][axis], 0);
      const growth = bounds.map(([start, end], axis) => Math.sign(this.home[k][axis]) *
                                  (high[axis] - low[axis] - end + start));
      return 2 * Math.max(along(middle) - from, to - along(middle)) + along(growth);
    });
    const left = this.solid ? 84 : 72, {zoom, panX, panY} = this.camera;
    const width = Math.max(shot.width - BAR_WIDTH - left - (network ? 60 : 24), 40);
    const height = Math.max(shot.height - (network ? 112 : 80), 40);
    this.screen = {
      scale: zoom * Math.min(width / across, height / up),
      x: left + width / 2 + panX,
      y: shot.height / 2 - 6 + panY,
      middleX: middle[0],
      middleY: middle[1]
    };
    return middle;
  }

  /** @param {number[]} middle @param {number} frame @param {number} factor @returns {Spots} */
  project(middle, frame, factor) {
    const count = this.result.about.vertexCount, [right, up, near] = this.axes(),
          {scale} = this.screen;
    const x = new Float64Array(count).fill(this.screen.x),
          y = new Float64Array(count).fill(this.screen.y);
    const z = new Float64Array(count);
    this.result.positions.forEach((positions, axis) => {
      const shift =
        factor && this.displacement ? this.result.component(this.displacement, axis, frame) : null;
      for (let i = 0; i < count; i++) {
        const offset = scale * (positions[i] - middle[axis] + (shift ? factor * shift[i] : 0));
        x[i] += right[axis] * offset;
        y[i] -= up[axis] * offset;
        z[i] += near[axis] * offset;
      }
    });
    return {x, y, z};
  }

  /** @param {CanvasRenderingContext2D} pen @param {Spots} spots @param {string} colour */
  drawOutline(pen, {x, y}, colour) {
    const {corners, sides, about: {cornerCount}} = this.result;
    pen.beginPath();
    for (let p = 0; p < sides.length; p++) {
      for (let side = 0; side < (cornerCount === 3 ? 3 : 1); side++) {
        if (cornerCount === 3 && !(sides[p] & OUTLINE << side)) continue;
        const a = corners[cornerCount * p + side],
              b = corners[cornerCount * p + (side + 1) % cornerCount];
        pen.moveTo(x[a], y[a]);
        pen.lineTo(x[b], y[b]);
      }
    }
    Object.assign(pen, {strokeStyle: themeColour(colour), lineWidth: 1}).stroke();
  }

  /** @param {Shot} shot @param {Spots} spots @param {Bands} bands @param {Float64Array} values */
  drawSurface({pen, width, height, quantity, mesh, cut, draft}, spots, bands, values) {
    // Borders fade as the cells shrink towards a few pixels, but the grading of a mesh still shows.
    const cellPixels = this.screen.scale * this.result.size / Math.sqrt(2 * this.result.cellCount);
    const meshInk = mesh ? Math.min(Math.max(cellPixels / 14, 0.1), 0.3) : 0;
    this.raster.clear(width, height, draft ? 1 : 2);
    this.raster.draw(this.result, spots, {
      bands,
      values,
      onCells: quantity.onCells,
      meshInk,
      lit: this.solid,
      hidden: cut ? CUT_AWAY : SECTION
    });
    pen.drawImage(this.raster.canvas, 0, 0, width, height);
    if (!this.solid) this.drawOutline(pen, spots, 'quiet');
  }

  /**
   * Far members first, each cut where its colour changes.
   * @param {Shot} shot @param {Spots} spots @param {Bands} bands @param {Float64Array} values
   */
  drawMembers({pen, quantity}, {x, y, z}, bands, values) {
    const {corners, sides, cellCount} = this.result;
    const depth = (/** @type {number} */ p) => z[corners[2 * p]] + z[corners[2 * p + 1]];
    const lineWidth = cellCount < 300 ? 5 : cellCount < 3000 ? 2.5 : 1;
    // A dark edge, for members whose colour is close to the page's.
    Object.assign(
      pen, {lineWidth: 1.3 * lineWidth, lineCap: 'round', strokeStyle: themeColour('quiet')});
    for (let i = 0; i < corners.length; i += 2)
      strokeLine(pen, x[corners[i]], y[corners[i]], x[corners[i + 1]], y[corners[i + 1]]);
    pen.lineWidth = lineWidth;
    for (const p of [...sides.keys()].sort((first, second) => depth(first) - depth(second))) {
      const a = corners[2 * p], b = corners[2 * p + 1],
            start = bands.level(values[quantity.onCells ? p : a]);
      const rise = quantity.onCells ? 0 : bands.level(values[b]) - start, dx = x[b] - x[a],
            dy = y[b] - y[a];
      const parts =
        Math.min(Math.ceil(2 * Math.abs(rise)), 32, Math.ceil(Math.hypot(dx, dy) / 4)) || 1;
      for (let i = 0; i < parts; i++) {
        pen.strokeStyle = bands.style(start + rise * (i + 0.5) / parts);
        strokeLine(pen, x[a] + dx * i / parts, y[a] + dy * i / parts, x[a] + dx * (i + 1) / parts,
                   y[a] + dy * (i + 1) / parts);
      }
    }
  }

  /** @param {Shot} shot @param {Spots} spots @param {Bands} bands @param {Float64Array} values */
  drawJoints({pen, width, height, quantity, mesh}, {x, y}, bands, values) {
    const {corners, sides, about: {network, tags}} = this.result, ink = themeColour('ink'),
                                            card = themeColour('card');
    const joints = new Set(corners.filter((v, i) => sides[i >> 1] & CELL_BORDER << i % 2 &&
                                            x[v] > 0 && x[v] < width && y[v] > 0 && y[v] < height));
    const labelled = network && joints.size <= MAX_LABELLED_NODES;
    if (!labelled && (!mesh || joints.size > 500)) return;
    Object.assign(pen,
                  {lineWidth: labelled ? 4.5 : 1.25, textAlign: 'center', textBaseline: 'middle'});
    for (const v of joints) {
      pen.strokeStyle = labelled && !quantity.onCells ? bands.style(bands.level(values[v])) : ink;
      pen.fillStyle = card;
      drawDot(pen, x[v], y[v], labelled ? 15 : 3);
      pen.fillStyle = ink;
      if (labelled) pen.fillText(String(tags[v]), x[v], y[v] + 1);
      if (!labelled || quantity.onCells) continue;
      const text = formatNumber(values[v], 4), [across, down] = this.freeSide(v, x, y);
      pen.fillText(text, x[v] + across * (23 + pen.measureText(text).width / 2), y[v] + 29 * down);
    }
  }

  /**
   * Above, below, right or left of a node: the first of these that no link runs close to.
   * @param {number} node @param {Float64Array} x @param {Float64Array} y
   */
  freeSide(node, x, y) {
    const {corners} = this.result, others = [...corners.filter((_, i) => corners[i ^ 1] === node)];
    const links = others.map(other => [x[other] - x[node], y[other] - y[node]]);
    return [[0, -1], [0, 1], [1, 0]].find(
             ([across, down]) =>
               links.every(([dx, dy]) => across * dx + down * dy <= 0.75 * Math.hypot(dx, dy))) ??
      [-1, 0];
  }

  /**
   * Coordinates beside a plane body, kept in sight when it is larger than the picture.
   * @param {Shot} shot
   */
  drawRulers(shot) {
    const {pen, width, height} = shot, {low, high} = this.box(shot);
    const {scale, x, y, middleX, middleY} = this.screen;
    const left = Math.max(x + scale * (low[0] - middleX), 72),
          right = Math.min(x + scale * (high[0] - middleX), width - BAR_WIDTH);
    const top = Math.max(y - scale * (high[1] - middleY), 8),
          bottom = Math.min(y - scale * (low[1] - middleY), height - 40);
    pen.clearRect(0, 0, 62, height);
    pen.clearRect(0, height - 30, width, 30);
    if (left > right || top > bottom) return;
    Object.assign(
      pen, {strokeStyle: themeColour('faint'), fillStyle: themeColour('quiet'), lineWidth: 1});
    Object.assign(pen, {textAlign: 'center', textBaseline: 'middle'});
    for (const {value, label} of Scale.marks(
           [middleX + (left - x) / scale, middleX + (right - x) / scale], (right - left) / 80)) {
      const at = x + scale * (value - middleX);
      strokeLine(pen, at, bottom + 8, at, bottom + 14);
      pen.fillText(label, at, bottom + 25);
    }
    pen.textAlign = 'right';
    for (const {value, label} of Scale.marks(
           [middleY - (bottom - y) / scale, middleY - (top - y) / scale], (bottom - top) / 60)) {
      const at = y - scale * (value - middleY);
      strokeLine(pen, left - 14, at, left - 8, at);
      pen.fillText(label, left - 18, at);
    }
  }

  /** @param {Shot} shot */
  drawCompass({pen, height}) {
    const [right, up] = this.axes(), x = 48, y = height - 46;
    Object.assign(
      pen, {strokeStyle: themeColour('quiet'), fillStyle: themeColour('quiet'), lineWidth: 1.25});
    Object.assign(pen, {textAlign: 'center', textBaseline: 'middle'});
    ['x', 'y', 'z'].forEach((name, axis) => {
      strokeLine(pen, x, y, x + 26 * right[axis], y - 26 * up[axis]);
      pen.fillText(name, x + 36 * right[axis], y - 36 * up[axis]);
    });
  }

  /** @param {Shot} shot @param {Bands} bands @param {Float64Array} values */
  drawKey({pen, width, height, quantity}, bands, values) {
    const left = width - BAR_WIDTH + 14, length = Math.min(height - 130, 400),
          top = (height - length) / 2 - 6;
    pen.clearRect(width - BAR_WIDTH, 0, BAR_WIDTH, height);
    bands.drawBar(pen, left, top, length);
    const range = rangeOf(values), noise = 1e-9 * Math.max(-range[0], range[1]);
    range.forEach((value, i) => pen.fillText(
                    `${i ? 'max' : 'min'} ${formatNumber(Math.abs(value) < noise ? 0 : value, 4)}`,
                    left, top + length + 38 - 17 * i, BAR_WIDTH - 18));
    pen.fillStyle = themeColour('ink');
    pen.fillText(quantity.label, left, top - 24, BAR_WIDTH - 18);
  }

  /** @param {number} px @param {number} py @returns {string} what lies under the pointer */
  read(px, py) {
    if (!this.drawn) return '';
    const {shot: {quantity}, spots: {x, y}, values} = this.drawn,
                                            {corners, positions, about} = this.result;
    const found =
      about.cornerCount === 3 ? this.findTriangle(px, py, x, y) : this.findMember(px, py, x, y);
    if (!found) return '';
    const blend = (/** @type {Float64Array} */ list) => found.weights.reduce(
      (sum, weight, i) => sum + weight * list[corners[about.cornerCount * found.piece + i]], 0);
    const place = about.network ?
      '' :
      `at ${positions.map(list => formatNumber(blend(list), 3)).join(', ')}    `;
    return `${place}${quantity.label} = ${
      formatNumber(quantity.onCells ? values[found.piece] : blend(values), 5)}`;
  }

  /** @param {number} px @param {number} py @param {Float64Array} x @param {Float64Array} y */
  findTriangle(px, py, x, y) {
    const piece = this.raster.ownerAt(px, py);
    if (piece < 0) return null;
    const ends = this.result.corners.subarray(3 * piece, 3 * piece + 3);
    const areas = [0, 1, 2].map(i => {
      const a = ends[(i + 1) % 3], b = ends[(i + 2) % 3];
      return Math.abs((x[a] - px) * (y[b] - py) - (y[a] - py) * (x[b] - px));
    });
    return {piece, weights: areas.map(area => area / (areas[0] + areas[1] + areas[2]))};
  }

  /** @param {number} px @param {number} py @param {Float64Array} x @param {Float64Array} y */
  findMember(px, py, x, y) {
    const {corners} = this.result;
    let found = null, nearest = 10;
    for (let piece = 0; 2 * piece < corners.length; piece++) {
      const a = corners[2 * piece], b = corners[2 * piece + 1], dx = x[b] - x[a], dy = y[b] - y[a];
      const share =
        Math.min(Math.max(((px - x[a]) * dx + (py - y[a]) * dy) / (dx * dx + dy * dy), 0), 1);
      const distance = Math.hypot(x[a] + share * dx - px, y[a] + share * dy - py);
      if (distance < nearest) [found, nearest] = [{piece, weights: [1 - share, share]}, distance];
    }
    return found;
  }

  /** @param {Shot} shot */
  draw(shot) {
    const {pen, quantity, frame, swing, magnification} = shot, {about} = this.result;
    const middle = this.fit(shot), spots = this.project(middle, frame, magnification * swing);
    const values = quantity.values(frame), bands = new Bands(shot.range, about.colours);
    const shown = magnification || swing === 1 ?
      values :
      values.map(value => value * (quantity.magnitude ? Math.abs(swing) : swing));
    this.drawn = {shot, spots, values};
    if (magnification) this.drawOutline(pen, this.project(middle, frame, 0), 'faint');
    if (about.cornerCount === 3) {
      this.drawSurface(shot, spots, bands, shown);
    } else {
      this.drawMembers(shot, spots, bands, shown);
      this.drawJoints(shot, spots, bands, shown);
    }
    if (this.solid)
      this.drawCompass(shot);
    else if (!about.network)
      this.drawRulers(shot);
    this.drawKey(shot, bands, values);
  }
}
