/* The result that src/output/page.c put into the page, and the quantities that can be shown. */

/**
 * @typedef {[number, number]} Pair
 * @typedef {{name: string, role: 'field'|'derived'|'exact', rank: number, onCells: boolean,
 *            displacement: boolean, labels: string[]}} Column
 * @typedef {object} Description
 * @property {'single'|'time'|'modes'} series
 * @property {number} framesSeen
 * @property {boolean} thinned
 * @property {boolean} network
 * @property {number} vertexCount
 * @property {number} pieceCount
 * @property {number} cornerCount 2 for segments, 3 for triangles
 * @property {Pair[]} axes the base and the unit of each coordinate
 * @property {number[]} tags of a network's nodes
 * @property {number[]} colours the stops of the two colour maps
 * @property {Column[]} columns
 * @property {{stamp: number, packings: Pair[]}[]} frames
 *
 * @typedef {object} Quantity
 * @property {string} label
 * @property {boolean} onCells
 * @property {boolean} [magnitude] the length of a vector
 * @property {(frame: number) => Float64Array} values
 * @property {(frame: number) => Float64Array} [exact]
 * @property {Pair} [range] over all frames, once it is known
 */

/** The bits of a piece's `sides`, each shifted left by the side's number. */
const CELL_BORDER = 1, OUTLINE = 8;
/** Bits for a piece of a solid that is seen only when that is whole, or only when cut open. */
const CUT_AWAY = 64, SECTION = 128;

/** @param {string} id @returns {any} */
function element(id) {
  return document.getElementById(id);
}

/** @param {ArrayLike<number>} values @param {Pair} range to widen @returns {Pair} */
function rangeOf(values, range = [Infinity, -Infinity]) {
  let [low, high] = range;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

class Result {
  constructor() {
    /** @type {Description} */
    this.about = JSON.parse(element('description').textContent);
    const {axes, vertexCount, pieceCount, cornerCount, frames, columns} = this.about;
    const text = atob(element('numbers').textContent);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    this.floats = new Float32Array(bytes.buffer, 0, (bytes.length - pieceCount) / 4);
    this.positions =
      axes.map((packing, axis) => this.unpack(axis * vertexCount, vertexCount, packing));
    this.bounds = this.positions.map(values => rangeOf(values));
    this.size = Math.hypot(...this.bounds.map(([low, high]) => high - low));
    this.corners =
      new Uint32Array(bytes.buffer, 4 * axes.length * vertexCount, pieceCount * cornerCount);
    this.sides = bytes.subarray(bytes.length - pieceCount);
    let next = axes.length * vertexCount + this.corners.length;
    this.starts = frames.map(() => columns.map(column => {
      const start = next;
      next += column.labels.length * this.rows(column);
      return start;
    }));
    /** Roughly, how many cells can be seen. */
    this.cellCount = this.about.thinned ?
      pieceCount :
      this.sides.reduce((sum, bits) => sum + (bits & 1) + (bits >> 1 & 1) + (bits >> 2 & 1), 0) /
        cornerCount;
  }

  /** @param {Column} column */
  rows(column) {
    return column.onCells ? this.about.pieceCount : this.about.vertexCount;
  }

  /** @param {number} start @param {number} count @param {Pair} packing */
  unpack(start, count, [base, unit]) {
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++) values[i] = base + unit * this.floats[start + i];
    return values;
  }

  /** @param {Column} column @param {number} component @param {number} frame */
  component(column, component, frame) {
    const index = this.about.columns.indexOf(column), rows = this.rows(column);
    return this.unpack(this.starts[frame][index] + component * rows, rows,
                       this.about.frames[frame].packings[index]);
  }

  /** @param {Column} column @param {number} frame */
  length(column, frame) {
    const [x, ...others] = column.labels.map((_, k) => this.component(column, k, frame));
    const [base, unit] = this.about.frames[frame].packings[this.about.columns.indexOf(column)];
    const size = Math.abs(base) + unit;  // squares of the values themselves may overflow
    for (let i = 0; i < x.length; i++) {
      let sum = (x[i] / size) ** 2;
      for (const part of others) sum += (part[i] / size) ** 2;
      x[i] = size * Math.sqrt(sum);
    }
    return x;
  }

  /**
   * Whether a component lies below the diagonal of a symmetric matrix.
   * @param {Column} column @param {number} k
   */
  isRepeated(column, k) {
    const size = Math.round(Math.sqrt(column.labels.length)), last = this.about.frames.length - 1;
    const mirror = k % size * size + Math.floor(k / size);
    if (column.rank !== 2 || mirror >= k) return false;
    const other = this.component(column, mirror, last);
    return this.component(column, k, last).every((value, i) => value === other[i]);
  }

  /** @param {Column} column @returns {Quantity[]} */
  quantitiesOf(column) {
    const {onCells, labels} = column, curve = this.positions.length === 1;
    const exact =
      this.about.columns.find(other => other.role === 'exact' && other.name === column.name);
    /** @type {Quantity[]} */
    const list = [];
    /** @type {Quantity[]} */
    const errors = [];
    if (column.rank === 1 && labels.length > 1 && !curve)
      list.push({
        label: `|${column.name}|`,
        onCells,
        magnitude: true,
        values: frame => this.length(column, frame)
      });
    labels.forEach((label, k) => {
      if (this.isRepeated(column, k)) return;
      /** @type {Quantity} */
      const quantity = {label, onCells, values: frame => this.component(column, k, frame)};
      list.push(quantity);
      if (!exact || column.role !== 'field' || this.about.series === 'modes') return;
      const known = quantity.exact = frame => this.component(exact, k, frame);
      if (!curve) errors.push({label: exact.labels[k], onCells, values: known});
      errors.push({
        label: `${label} − exact`,
        onCells,
        values: (/** @type {number} */ frame) => {
          const wanted = known(frame);
          return quantity.values(frame).map((value, i) => value - wanted[i]);
        }
      });
    });
    return [...list, ...errors];
  }

  /** @returns {Quantity[]} */
  quantities() {
    return this.about.columns.filter(column => column.role !== 'exact')
      .flatMap(column => this.quantitiesOf(column));
  }

  /** @param {Quantity} quantity @param {number} frame @returns {Pair} */
  frameRange(quantity, frame) {
    const range = rangeOf(quantity.values(frame));
    return quantity.exact && this.positions.length === 1 ? rangeOf(quantity.exact(frame), range) :
                                                           range;
  }

  /**
   * Whether the outside of a solid shows less than half the range of the values.
   * @param {Quantity} quantity @param {number} frame
   */
  hidesMost(quantity, frame) {
    const values = quantity.values(frame), [low, high] = rangeOf(values);
    const outer = rangeOf(Float64Array.from(this.corners, (vertex, i) => {
      const piece = Math.floor(i / this.about.cornerCount);
      return this.sides[piece] & SECTION ? NaN : values[quantity.onCells ? piece : vertex];
    }));
    return outer[1] - outer[0] < (high - low) / 2;
  }

  /** @param {Quantity} quantity @returns {Pair} */
  wholeRange(quantity) {
    quantity.range ??=
      rangeOf(this.about.frames.flatMap((_, frame) => this.frameRange(quantity, frame)));
    return quantity.range;
  }
}
