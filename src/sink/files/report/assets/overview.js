// The top of the report: what was crawled, why the run stopped, and the counts.

const STOPS = {
  completed: ['good', 'Completed', 'Nothing in scope was left.'],
  page_limit: ['warn', 'Page limit reached', 'It stopped at maxPages with URLs left.'],
  time_limit: ['warn', 'Time ran out', 'Run the same command to carry on.'],
  interrupted: ['warn', 'Interrupted', 'Run the same command to carry on.'],
};
const RUNS = { first: 'First crawl', resumed: 'Resumed crawl', refresh: 'Refresh', offline: 'Offline run' };
const isInventory = summary.sites.length > 0;

function overviewSection() {
  const { counts, timings, traffic } = summary;
  const foundNothing = counts.pages === counts.unconfirmedPages && counts.sitemapUrls === 0;
  const [tone, stop, why] = STOPS[summary.stopReason];
  const finished = new Date(timings.finishedAt).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });
  const facts = [
    isInventory ? 'Sitemap listing' : RUNS[summary.run],
    finished,
    duration(timings.seconds),
    traffic.requests > 0 && count(traffic.requests, 'request'),
    traffic.notModified > 0 && `${number(traffic.notModified)} not modified`,
    traffic.bodyBytes > 0 && `${bytes(traffic.bodyBytes)} read`,
  ];
  const unconfirmed = `${count(counts.unconfirmedPages, 'page')} could not be confirmed, and kept the last good version.`;
  const notes = [counts.unconfirmedPages > 0 && unconfirmed, ...summary.hints].filter(Boolean);
  return el('section', { id: 'overview', 'aria-label': 'Overview' },
    el('div.masthead',
      el('div', el('h1', summary.sourceId), el('p.facts', facts.filter(Boolean).map((fact) => el('span', fact)))),
      el('p.stop', foundNothing && tag('Nothing was read', 'bad'), tag(stop, foundNothing ? 'plain' : tone), el('span', why))),
    notes.length > 0 && el('div.note', notes.map((note) => el('p', note))),
    el('dl.card.figures', isInventory ? inventoryFigures() : crawlFigures()),
    counts.pages > 0 && el('div.pair', qualityChart(), chunkChart()));
}

function crawlFigures() {
  const { counts } = summary;
  const share = Math.floor((100 * counts.pagesToUse) / counts.pages);
  const { exactDuplicates: exact, nearDuplicates: near } = counts;
  return [
    figure('Pages', counts.pages, counts.pages > 0 && `${share}% fit to use`,
      counts.renderedPages > 0 && `, ${number(counts.renderedPages)} rendered`),
    figure('Chunks', counts.chunks, counts.chunks > 0 && `${(counts.chunks / counts.pages).toFixed(1)} a page`),
    figure('Tokens', counts.tokens, counts.pages > 0 && `${number(Math.round(counts.tokens / counts.pages))} a page`),
    figure('Links', counts.edges, `${number(summary.issuesByType.not_found ?? 0)} broken`),
    figure('Duplicates', exact + near, `${number(exact)} exact, ${number(near)} near`),
    issuesFigure(),
  ];
}

function inventoryFigures() {
  const sitemaps = sum(summary.sites.map((site) => site.sitemaps));
  return [figure('URLs', summary.counts.sitemapUrls), figure('Sitemaps', sitemaps), issuesFigure()];
}

function issuesFigure() {
  const total = (severity) =>
    sum(crawl.issueTypes.filter((kind) => kind.severity === severity).map((kind) => summary.issuesByType[kind.type]));
  return figure('Issues', summary.counts.issues, `${count(total('error'), 'error')}, ${count(total('warning'), 'warning')}`);
}

function figure(name, value, ...detail) {
  return el('div', el('dt', name), el('dd.value', number(value)), el('dd', detail));
}

function duration(seconds) {
  if (seconds < 90) return `${seconds.toFixed(1)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function bytes(amount) {
  const power = Math.min(3, Math.floor(Math.log10(amount) / 3));
  return `${(amount / 1000 ** power).toFixed(power > 1 ? 1 : 0)} ${['B', 'kB', 'MB', 'GB'][power]}`;
}

function sitesSection() {
  const row = (site) => el('li.split', el('span.url', site.site), el('span.muted',
    `${count(site.urls, 'URL')} from ${count(site.sitemaps, 'sitemap')}; `,
    `${number(site.duplicates)} repeated, ${number(site.filtered)} filtered out, ${number(site.errors)} unreadable`));
  return section('sites', 'Sites', 'The URLs are in sitemap.jsonl.', el('div.card', growingList(summary.sites, row)));
}
