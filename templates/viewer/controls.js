/* The controls, and the start. The address may preset them: result.html#show=von_mises&frame=3. */

const FILM_SECONDS = 10, SLOWEST_RATE = 6, SWING_SECONDS = 1.6;

class Viewer {
  /** @param {Result} result @param {Summary} summary */
  constructor(result, summary) {
    this.result = result;
    this.summary = summary;
    this.quantities = result.quantities();
    this.view = result.positions.length === 1 ? new CurveView(result) : new BodyView(result);
    this.canvas = /** @type {HTMLCanvasElement} */ (element('picture'));
    this.playing = this.dragging = this.waiting = false;
    /** Seconds into the film or the vibration, and when that was last moved on. */
    this.clock = this.lastTick = 0;
    this.showControls();
    this.listenToControls();
    this.listenToPointer();
  }

  showControls() {
    const {series, frames} = this.result.about,
                   wanted = new URLSearchParams(location.hash.slice(1));
    for (const {label} of this.quantities) append(element('quantity'), 'option', label);
    element('quantity').selectedIndex =
      Math.max(this.quantities.findIndex(({label}) => label === wanted.get('show')), 0);
    const vector = this.view instanceof BodyView ? this.view.displacement : undefined;
    element('deform').parentElement.hidden = !vector;
    element('deform').checked = vector?.displacement ?? false;
    element('mesh').parentElement.hidden = this.result.about.thinned || this.result.about.network;
    element('rescale').parentElement.hidden = series !== 'time';
    element('player').hidden = series === 'single';
    element('frame').max = frames.length - 1;
    element('frame').value = wanted.get('frame') ?? (series === 'time' ? frames.length - 1 : 0);
    if (this.result.sides.some(bits => bits & SECTION)) {
      element('cut').parentElement.hidden = false;
      element('cut').checked = wanted.has('cut') ||
        this.result.hidesMost(this.quantities[element('quantity').selectedIndex],
                              element('frame').valueAsNumber);
    }
    this.canvas.style.cursor = this.result.positions.length === 3 ? 'grab' : 'crosshair';
    this.canvas.title =
      this.result.positions.length === 3 ? 'Drag to turn, shift-drag to move, scroll to zoom' : '';
  }

  listenToControls() {
    for (const id of ['quantity', 'mesh', 'cut', 'deform', 'magnify', 'rescale', 'frame'])
      for (const type of ['input', 'change']) element(id).addEventListener(type, () => this.draw());
    element('frame').addEventListener(
      'input', () => this.result.about.series === 'time' && this.play(false));
    element('play').addEventListener('click', () => this.play(!this.playing));
    element('reset').addEventListener('click', () => {
      this.view.reset();
      element('reset').hidden = true;
      this.draw();
    });
    new ResizeObserver(() => this.draw()).observe(element('stage'));
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.draw());
  }

  listenToPointer() {
    const {canvas} = this;
    let x = 0, y = 0;
    const moved = () => {
      element('reset').hidden = false;
      this.drawSoon();
    };
    canvas.addEventListener('pointerdown', event => {
      [x, y, this.dragging] = [event.clientX, event.clientY, true];
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener('pointermove', event => {
      if (this.dragging) {
        this.view.drag(event.clientX - x, event.clientY - y, event.shiftKey || event.buttons > 1);
        [x, y] = [event.clientX, event.clientY];
        moved();
      }
      element('reading').textContent =
        this.dragging ? '' : this.view.read(event.offsetX, event.offsetY);
    });
    for (const type of ['pointerup', 'pointercancel'])
      canvas.addEventListener(type, () => {
        this.dragging = false;
        this.draw();
      });
    canvas.addEventListener('pointerleave', () => element('reading').textContent = '');
    canvas.addEventListener('wheel', event => {
      event.preventDefault();
      this.view.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)), event.offsetX,
                     event.offsetY);
      moved();
    }, {passive: false});
  }

  /** Frames a second. */
  rate() {
    return Math.max(this.result.about.frames.length / FILM_SECONDS, SLOWEST_RATE);
  }

  /** @param {boolean} playing */
  play(playing) {
    if (playing === this.playing) return;
    const {series, frames} = this.result.about;
    this.playing = playing;
    this.clock =
      series === 'time' ? (element('frame').valueAsNumber + 1) % frames.length / this.rate() : 0;
    this.lastTick = performance.now();
    element('play').textContent = playing ? 'Pause' : 'Play';
    this.draw();
  }

  drawSoon() {
    if (this.waiting) return;
    this.waiting = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      const now = performance.now(), {series, frames} = this.result.about;
      if (this.playing) this.clock += Math.min((now - this.lastTick) / 1000, 0.25);
      if (this.playing && series === 'time')
        element('frame').value = Math.floor(this.clock * this.rate()) % frames.length;
      this.lastTick = now;
      this.draw();
    });
  }

  /** @param {number} frame */
  stampText(frame) {
    const {series, frames} = this.result.about, frequency = this.summary.frequencies?.[frame];
    if (series === 'time') return `t = ${formatNumber(frames[frame].stamp, 6)}`;
    return `mode ${frame + 1}` +
      (frequency === undefined ? '' : `, f = ${formatNumber(frequency, 5)}`);
  }

  /** @param {number} frame */
  magnification(frame) {
    element('magnify').hidden = element('factor').hidden = !element('deform').checked;
    if (!(this.view instanceof BodyView && element('deform').checked)) return 0;
    const modes = this.result.about.series === 'modes', notch = element('magnify').valueAsNumber;
    const usual = this.view.usualFactor(this.view.motion(frame).largest) * 10 ** (notch / 3);
    const factor = modes ? usual : roundDown(1.2 * usual);
    element('factor').textContent = modes ? '' : `× ${formatNumber(factor, 3)}`;
    return factor;
  }

  /** @param {Quantity} quantity @param {number} frame @returns {Pair} */
  range(quantity, frame) {
    const {series} = this.result.about;
    if (series === 'time' && !element('rescale').checked) return this.result.wholeRange(quantity);
    const [low, high] = this.result.frameRange(quantity, frame), reach = Math.max(-low, high);
    const flips = series === 'modes' && !quantity.magnitude && !this.magnification(frame);
    return flips ? [-reach, reach] : [low, high];
  }

  draw() {
    const {clientWidth: width, clientHeight: height} = element('stage'),
                                             density = window.devicePixelRatio;
    const quantity = this.quantities[element('quantity').selectedIndex],
          frame = element('frame').valueAsNumber;
    const pen = this.canvas.getContext('2d'),
          vibrating = this.playing && this.result.about.series === 'modes';
    if (!pen || !quantity || width === 0 || height === 0) return;
    Object.assign(this.canvas,
                  {width: Math.round(width * density), height: Math.round(height * density)});
    pen.scale(density, density);
    pen.font = `12.5px ${getComputedStyle(document.body).fontFamily}`;
    element('stamp').textContent = this.stampText(frame);
    this.view.draw({
      pen,
      width,
      height,
      quantity,
      frame,
      range: this.range(quantity, frame),
      swing: vibrating ? Math.cos(2 * Math.PI * this.clock / SWING_SECONDS) : 1,
      magnification: this.magnification(frame),
      mesh: element('mesh').checked,
      cut: element('cut').checked,
      draft: this.playing || this.dragging,
    });
    if (this.playing) this.drawSoon();
  }
}

const summary = JSON.parse(element('summary').textContent), result = new Result();
showSummary(summary);
showNotice(result.about);
const viewer = new Viewer(result, summary);
viewer.draw();
