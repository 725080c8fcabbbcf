/* Round numbers for axes and colour bars, and the colours; the same as in src/output/scale.c. */

/** @param {string} name of a colour in the style sheet */
function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** @param {number|null} value @param {number} digits @param {number} size decides on an exponent */
function formatNumber(value, digits, size = Math.abs(value ?? 0)) {
  if (value === null || !Number.isFinite(value)) return 'not finite';
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (size >= 1e-3 && size < 1e6);
  return (plain ? String(rounded) : rounded.toExponential().replace('e+', 'e')).replace(/^-/, '−');
}

/**
 * The largest of 1, 2 and 5 times a power of ten that is not above the value.
 * @param {number} value
 */
function roundDown(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * (value < 2 * unit ? 1 : value < 5 * unit ? 2 : 5);
}

/** `count` round steps that cover a range. */
class Scale {
  /** @param {Pair} range @param {number} most about how many steps */
  constructor([low, high], most) {
    [low, high] = [Math.max(low, -1e300), Math.min(high, 1e300)];
    const size = Math.max(Math.abs(low), Math.abs(high));
    if (low > high || size < 1e-290)
      [low, high] = [-1, 1];
    else if (high - low <= 1e-10 * size)
      [low, high] = [low - size / 10, high + size / 10];
    const least = (high - low) / Math.max(most, 2.5) * 0.999,
          unit = 10 ** Math.floor(Math.log10(least));
    this.step = unit * ([1, 2, 2.5, 5].find(factor => factor * unit >= least) ?? 10);
    this.first = Math.floor(low / this.step + 0.01);
    this.count = Math.max(Math.ceil(high / this.step - 0.01) - this.first, 1);
  }

  /** @param {number} i */
  mark(i) {
    return (this.first + i) * this.step;
  }

  /** @param {number} i */
  label(i) {
    return formatNumber(this.mark(i), 13,
                        Math.max(Math.abs(this.mark(0)), Math.abs(this.mark(this.count))));
  }

  /**
   * The marks within a range, with their labels.
   * @param {Pair} range @param {number} most
   */
  static marks(range, most) {
    const scale = new Scale(range, most), slack = 1e-3 * scale.step;
    return Array
      .from({length: scale.count + 1}, (_, i) => ({value: scale.mark(i), label: scale.label(i)}))
      .filter(({value}) => value >= range[0] - slack && value <= range[1] + slack);
  }
}

/** Bands of colour between the marks of a scale. */
class Bands extends Scale {
  /** @param {Pair} range @param {number[]} stops of the sequential map, then the diverging one */
  constructor(range, stops) {
    super(range, 16);
    const diverging = range[0] < -0.2 * range[1] && range[1] > -0.2 * range[0],
          half = stops.length / 2;
    const reach = Math.max(Math.abs(this.first), Math.abs(this.first + this.count));
    /** Red, green and blue of each band. */
    this.colours = Array.from({length: this.count}, (_, band) => {
      const share =
        diverging ? 0.5 + (this.first + band + 0.5) / (2 * reach) : (band + 0.5) / this.count;
      const place = share * (half - 1) + (diverging ? half : 0), stop = Math.floor(place);
      return [16, 8, 0].map(shift => {
        const from = stops[stop] >> shift & 255, to = stops[stop + 1] >> shift & 255;
        return Math.round(from + (to - from) * (place - stop));
      });
    });
  }

  /**
   * Where a value lies, in bands. One on a mark, give or take round-off, goes to the band above.
   * @param {number} value
   */
  level(value) {
    return value / this.step - this.first + 1e-5;
  }

  /** @param {number} level */
  style(level) {
    return `rgb(${this.colours[Math.min(Math.max(Math.floor(level) || 0, 0), this.count - 1)]})`;
  }

  /**
   * @param {CanvasRenderingContext2D} pen @param {number} left @param {number} top
   * @param {number} height
   */
  drawBar(pen, left, top, height) {
    const step = Math.floor(height / this.count), every = Math.ceil(24 / Math.max(step, 1));
    Object.assign(pen, {textAlign: 'left', textBaseline: 'middle'});
    for (let i = 0; i <= this.count; i++) {
      const y = Math.round(top) + (this.count - i) * step;
      pen.fillStyle = this.style(i);
      if (i < this.count) pen.fillRect(left, y - step, 14, step);
      pen.fillStyle = themeColour('quiet');
      if ((this.first + i) % every === 0) pen.fillText(this.label(i), left + 21, y, 86);
    }
  }
}
