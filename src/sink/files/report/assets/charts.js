// The histograms of quality and of chunk sizes.

/** The least of 1, 2, 5, 10, 20… that covers `range` in so many `steps`. */
function roundStep(range, steps) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, range / steps)));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step * steps >= range);
}

function scaled(element, side, share) {
  element.style[side] = `${share * 100}%`;
  return element;
}

/** Each bar is `{label, parts: [[tone, amount]]}`, and each tick `[share of the width, text]`. */
function histogram(bars, ticks) {
  const total = (bar) => sum(bar.parts.map(([, amount]) => amount));
  const tallest = Math.max(...bars.map(total));
  const step = roundStep(tallest, 4);
  const lines = Math.ceil(tallest / step);
  const top = lines * step;
  const drawBar = (bar) => total(bar) === 0 ? el('div.column') :
    el('div.column', { role: 'img', 'aria-label': bar.label, title: bar.label },
      bar.parts.filter(([, amount]) => amount > 0).map(([tone, amount]) => scaled(el(`span.fill.${tone}`), 'height', amount / top)));
  const gridLine = (_, line) => scaled(el('div.line', el('span', number(line * step))), 'bottom', line / lines);
  return el('div.plot',
    el('div', { 'aria-hidden': true },
      Array.from({ length: lines + 1 }, gridLine),
      ticks.map(([share, text]) => scaled(el('span.tick', text), 'left', share))),
    el('div.columns', bars.map(drawBar)));
}

function chart(id, title, unit, legend, plot) {
  return el('figure.card', { id }, el('figcaption', el('span', el('b', title), el('span.muted', unit)), el('span.legend', legend)), plot);
}

function qualityChart() {
  const { scores } = crawl.charts;
  const edge = (step) => (step / scores.length).toFixed(2);
  const bars = scores.map((pages, step) => ({
    label: `${edge(step)} to ${edge(step + 1)}: ${count(sum(pages), 'page')}`,
    parts: ACTIONS.map((action, at) => [TONES[action], pages[at]]),
  }));
  const legend = ACTIONS.map((action, at) =>
    el('span', el(`span.swatch.fill.${TONES[action]}`), `${capital(action)} ${number(sum(scores.map((pages) => pages[at])))}`));
  const ticks = [0, 0.2, 0.4, 0.6, 0.8, 1].map((score) => [score, score.toFixed(1)]);
  return chart('quality-chart', 'Quality', 'pages by score', legend, histogram(bars, ticks));
}

function chunkChart() {
  const draw = (legend, plot) => chart('chunk-chart', 'Chunk sizes', 'chunks by tokens', legend, plot);
  // Keys that are integers come in ascending order.
  const sizes = Object.entries(crawl.charts.chunkSizes).map(([tokens, chunks]) => [Number(tokens), chunks]);
  if (sizes.length === 0) return draw([], empty('No chunks were made.'));
  const [largest] = sizes.at(-1);
  const width = roundStep(largest, 40);
  const bins = Array(Math.max(1, Math.ceil(largest / width))).fill(0);
  let [seen, median] = [0, 0];
  for (const [tokens, chunks] of sizes) {
    bins[Math.max(0, Math.ceil(tokens / width) - 1)] += chunks;
    if (seen < summary.counts.chunks / 2) median = tokens;
    seen += chunks;
  }
  const bars = bins.map((chunks, bin) => ({
    label: `${number(bin * width + 1)} to ${number((bin + 1) * width)} tokens: ${count(chunks, 'chunk')}`,
    parts: [['accent', chunks]],
  }));
  const range = bins.length * width;
  const step = roundStep(range, 7);
  const ticks = Array.from({ length: Math.floor(range / step) + 1 }, (_, at) => [(at * step) / range, number(at * step)]);
  return draw([el('span', `Median ${number(median)}`), el('span', `Largest ${number(largest)}`)], histogram(bars, ticks));
}
