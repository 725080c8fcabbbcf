/* The run's summary, as --json gives it, in tables beside the picture. */

/** @typedef {Record<string, any>} Summary */

/** @param {HTMLElement} parent @param {string} tag @param {string} text @returns {HTMLElement} */
function append(parent, tag, text = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), {textContent: text}));
}

/** @param {string} heading @param {string[][]} rows @param {string[]} [header] */
function addTable(heading, rows, header) {
  if (rows.length === 0) return;
  const section = append(element('tables'), 'section');
  append(section, 'h2', heading);
  const table =
    append(Object.assign(append(section, 'div'), {className: header ? 'wide' : ''}), 'table');
  const addRow = (/** @type {HTMLElement} */ part, /** @type {string[]} */ cells) => {
    const row = append(part, 'tr');
    cells.forEach((text, i) => append(row, i === 0 ? 'th' : 'td', text));
  };
  if (header) addRow(append(table, 'thead'), header);
  const body = append(table, 'tbody');
  for (const cells of rows) addRow(body, cells);
}

/** @param {[string, any][]} entries @param {number} digits */
function valueRows(entries, digits) {
  return entries.map(
    ([name, value]) => [name, [value].flat().map(part => formatNumber(part, digits)).join('\n')]);
}

/** @param {number} seconds */
function formatSeconds(seconds) {
  return seconds < 1 ? `${Number((1000 * seconds).toPrecision(2))} ms` :
                       `${formatNumber(seconds, 3)} s`;
}

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** @param {Summary} summary */
function showSummary({
  title,
  unknowns,
  cells,
  solver,
  iterations,
  parameters,
  report,
  reactions,
  error,
  seconds,
  ...analysis
}) {
  element('facts').textContent = [
    counted(unknowns, 'unknown'), counted(cells, 'cell'), solver && `${solver} solver`,
    iterations && counted(iterations, 'iteration')
  ].filter(Boolean).join(' · ');
  const numbers = Object.entries(analysis).filter(([, value]) => typeof value === 'number');
  const lists = Object.entries(analysis).filter(([, value]) => Array.isArray(value));
  addTable('Report', valueRows(Object.entries(report), 9));
  for (const length of new Set(lists.map(([, list]) => list.length))) {
    const alike = lists.filter(([, list]) => list.length === length);
    const modes = alike[0][0] === 'eigenvalues';
    const text = (/** @type {number} */ value) => formatNumber(value,
                                                               Number.isInteger(value) ? 12 :
                                                                 modes                 ? 6 :
                                                                                         3);
    const rows =
      Array.from({length}, (_, i) => [String(i + 1), ...alike.map(([, list]) => text(list[i]))]);
    addTable(modes ? 'Modes' : 'History', rows,
             ['', ...alike.map(([name]) => name.replaceAll('_', ' '))]);
  }
  addTable('Error', valueRows(Object.entries(error ?? {}), 4));
  addTable('Reactions', valueRows(Object.entries(reactions), 7));
  addTable('Analysis', valueRows(numbers, 7));
  addTable('Parameters', valueRows(Object.entries(parameters), 9));
  addTable('Time', Object.entries(seconds).map(([name, value]) => [name, formatSeconds(value)]));
}

/** @param {Description} about */
function showNotice({thinned, vertexCount, frames, framesSeen, series}) {
  const losses = [];
  if (thinned)
    losses.push(`the picture is coarser than the mesh, with ${counted(vertexCount, 'point')}`);
  if (frames.length < framesSeen)
    losses.push(`${frames.length} of ${
      counted(framesSeen, series === 'modes' ? 'mode' : 'frame')} are shown`);
  if (losses.length === 0) return;
  element('notice').hidden = false;
  element('notice').textContent = `Thinned to keep this page small: ${losses.join(', and ')}. ` +
    'The numbers in the tables come from the full result, which .csv and .pvd files hold.';
}
