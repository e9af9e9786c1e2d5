// What opens under a row of the page table: the page's chunks, and the parts of its score.

const FACTORS = ['Length', 'Text to HTML', 'Paragraphs', 'Sentences', 'Vocabulary', 'Metadata'];
const largestChunk = Number(Object.keys(crawl.charts.chunkSizes).at(-1));

function pageDetails(page) {
  const factor = (name, at) => el('div', el('dt', name), el('dd', meter(page.factors[at] / 100), (page.factors[at] / 100).toFixed(2)));
  return el('div.details',
    el('div', el('h3', count(page.chunks, 'chunk')), copyNote(page), chunkPreviews(page)),
    el('div', el('h3', 'Parts of the score'), el('dl.factors', FACTORS.map(factor)), el('p', link(page.url, 'Open the page'))));
}

function copyNote({ original, isExact }) {
  if (!original) return false;
  const [kind, effect] = isExact ? ['An exact', 'so it has no chunks'] : ['A near', 'so it keeps only the chunks that differ'];
  return el('p.muted', `${kind} copy of `, link(original), `, ${effect}.`);
}

function chunkPreviews({ chunks, sizes, previews }) {
  const preview = ([heading, text], at) => el('li',
    el('div', heading && el('b', heading), el('p', text)),
    el('span.size', meter(sizes[at] / largestChunk), count(sizes[at], 'token')));
  const others = sizes.slice(previews.length).map(number).join(', ') + (chunks > sizes.length ? '…' : '');
  return [
    el('ol.chunks', previews.map(preview)),
    chunks > previews.length && el('p.muted', `And ${number(chunks - previews.length)} more, of ${others} tokens.`),
  ];
}
