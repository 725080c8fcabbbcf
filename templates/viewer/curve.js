/* A result on an interval, as a curve over x. */

/**
 * @typedef {object} Shot what to draw
 * @property {CanvasRenderingContext2D} pen scaled to CSS pixels
 * @property {number} width
 * @property {number} height
 * @property {Quantity} quantity
 * @property {number} frame
 * @property {Pair} range of the values
 * @property {number} swing the factor on a mode as it vibrates; else 1
 * @property {number} magnification of the displacement; 0 for none
 * @property {boolean} mesh
 * @property {boolean} cut a solid is cut open
 * @property {boolean} draft speed matters more than smooth edges
 */

/** @param {CanvasRenderingContext2D} pen @param {number[]} ends x and y of each in turn */
function strokeLine(pen, ...ends) {
  pen.beginPath();
  pen.moveTo(ends[0], ends[1]);
  pen.lineTo(ends[2], ends[3]);
  pen.stroke();
}

/**
 * @param {CanvasRenderingContext2D} pen @param {number} x @param {number} y @param {number} radius
 */
function drawDot(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
}

class CurveView {
  /** @param {Result} result */
  constructor(result) {
    this.result = result;
    this.box = {left: 0, top: 0, width: 1, height: 1};
    /** @type {Pair} */ this.x = [0, 1];
    /** @type {Pair} */ this.y = [0, 1];
    /** @type {Shot|null} */ this.shot = null;
    this.reset();
  }

  reset() {
    this.x = [...this.result.bounds[0]];
  }

  /** @param {number} x */
  across(x) {
    return this.box.left + (x - this.x[0]) / (this.x[1] - this.x[0]) * this.box.width;
  }

  /** @param {number} value */
  up(value) {
    return this.box.top + (this.y[1] - value) / (this.y[1] - this.y[0]) * this.box.height;
  }

  /** @param {number} pixel */
  positionAt(pixel) {
    return this.x[0] + (pixel - this.box.left) / this.box.width * (this.x[1] - this.x[0]);
  }

  /** @param {number} start @param {number} span */
  show(start, span) {
    const [low, high] = this.result.bounds[0];
    start = Math.max(Math.min(start, high - span), low);
    this.x = [start, Math.min(start + span, high)];
  }

  /** @param {number} dx in pixels */
  drag(dx) {
    this.show(this.positionAt(this.box.left - dx), this.x[1] - this.x[0]);
  }

  /** @param {number} factor @param {number} pixel that stays in place */
  zoom(factor, pixel) {
    const centre = this.positionAt(pixel), span = (this.x[1] - this.x[0]) / factor;
    if (span > 1e-6 * this.result.size) this.show(centre - (centre - this.x[0]) / factor, span);
  }

  /** @param {number} pixel @returns {string} what lies under the pointer */
  read(pixel) {
    const {corners, positions: [xs]} = this.result, x = this.positionAt(pixel);
    for (let p = 0; this.shot && 2 * p < corners.length; p++) {
      const a = corners[2 * p], b = corners[2 * p + 1], share = (x - xs[a]) / (xs[b] - xs[a]);
      if (!(share >= 0 && share <= 1)) continue;
      const {quantity, frame} = this.shot, values = quantity.values(frame);
      const value = quantity.onCells ? values[p] : values[a] + share * (values[b] - values[a]);
      return `x = ${formatNumber(x, 4)}    ${quantity.label} = ${formatNumber(value, 5)}`;
    }
    return '';
  }

  /** @param {Shot} shot */
  drawAxes({pen, width, height, quantity}) {
    const marks = Scale.marks(this.y, (height - 90) / 60);
    const left =
      Math.round(Math.max(64, ...marks.map(({label}) => pen.measureText(label).width + 24)));
    const box = this.box = {left, top: 42, width: width - left - 30, height: height - 96};
    const bottom = box.top + box.height;
    Object.assign(
      pen, {strokeStyle: themeColour('rule'), fillStyle: themeColour('quiet'), lineWidth: 1});
    Object.assign(pen, {textAlign: 'right', textBaseline: 'middle'});
    for (const {value, label} of marks) {
      const y = Math.round(this.up(value)) + 0.5;
      strokeLine(pen, left, y, left + box.width, y);
      pen.fillText(label, left - 10, y);
    }
    pen.textAlign = 'center';
    for (const {value, label} of Scale.marks(this.x, box.width / 80)) {
      const x = Math.round(this.across(value)) + 0.5;
      strokeLine(pen, x, box.top, x, bottom);
      pen.fillText(label, x, bottom + 16);
    }
    pen.strokeStyle = themeColour('faint');
    pen.strokeRect(left + 0.5, box.top + 0.5, box.width, box.height);
    pen.fillStyle = themeColour('ink');
    pen.fillText('x', left + box.width / 2, bottom + 36);
    pen.textAlign = 'left';
    pen.fillText(quantity.label, left + 30, 23);
    if (quantity.exact)
      pen.fillText('exact', left + 82 + pen.measureText(quantity.label).width, 23);
  }

  /**
   * @param {Shot} shot @param {Float64Array} values @param {number} legend where its sample goes
   */
  drawCurve({pen, quantity, swing}, values, legend) {
    const {corners, positions: [xs]} = this.result, {left, top, width, height} = this.box;
    strokeLine(pen, legend, 23, legend + 22, 23);
    pen.save();
    pen.beginPath();
    pen.rect(left, top, width + 1, height);
    pen.clip();
    pen.beginPath();
    let last = [NaN, NaN];
    for (let p = 0; 2 * p < corners.length; p++) {
      const [from, to] = [corners[2 * p], corners[2 * p + 1]].map(
        vertex => [this.across(xs[vertex]),
                   this.up(swing * values[quantity.onCells ? p : vertex])]);
      if (!Number.isFinite(from[1] + to[1]) || to[0] < left || from[0] > left + width) continue;
      if (!(Math.abs(from[0] - last[0]) + Math.abs(from[1] - last[1]) < 0.01))
        pen.moveTo(from[0], from[1]);
      pen.lineTo(to[0], to[1]);
      last = to;
    }
    pen.stroke();
    pen.restore();
  }

  /**
   * The ends of the cells, once there is room between them.
   * @param {Shot} shot @param {Float64Array} values
   */
  drawNodes({pen, swing}, values) {
    const {corners, sides, positions: [xs]} = this.result;
    const nodes =
      corners.filter((vertex, i) => sides[i >> 1] & (i % 2 ? OUTLINE << 1 : CELL_BORDER) &&
                       xs[vertex] >= this.x[0] && xs[vertex] <= this.x[1]);
    if (nodes.length > this.box.width / 12) return;
    Object.assign(
      pen, {strokeStyle: themeColour('accent'), fillStyle: themeColour('card'), lineWidth: 2});
    for (const vertex of nodes)
      drawDot(pen, this.across(xs[vertex]), this.up(swing * values[vertex]), 3.5);
  }

  /** @param {Shot} shot */
  draw(shot) {
    const {pen, quantity, frame, range: [low, high]} = this.shot = shot;
    const margin = 0.06 * (high - low), wide = new Scale(shot.range, 4);
    this.y = margin > 1e-11 * Math.abs(high) ? [low - margin, high + margin] :
                                               [wide.mark(0), wide.mark(wide.count)];
    this.drawAxes(shot);
    const values = quantity.values(frame);
    Object.assign(pen, {strokeStyle: themeColour('accent'), lineWidth: 2.5, lineJoin: 'round'});
    this.drawCurve(shot, values, this.box.left);
    if (quantity.exact) {
      Object.assign(pen, {strokeStyle: themeColour('second'), lineWidth: 1.75});
      pen.setLineDash([6, 4]);
      this.drawCurve(shot, quantity.exact(frame),
                     this.box.left + 52 + pen.measureText(quantity.label).width);
      pen.setLineDash([]);
    }
    if (shot.mesh && !quantity.onCells) this.drawNodes(shot, values);
  }
}
