// The sections on what changed, and on what was left out, merged, flagged or removed.

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}

function changesSection() {
  const { changes } = summary;
  const listed = groupBy(crawl.changes, (change) => change.type);
  const chunks = ({ added, removed }) => `chunks: ${number(added)} added, ${number(removed)} removed`;
  const row = (change) => el('li.split', link(change.url), el('span.muted', chunks(change)));
  const groups = Object.entries({ added: 'good', updated: 'accent', removed: 'bad' })
    .filter(([type]) => listed.has(type))
    .map(([type, tone]) => fold(
      [tag(capital(type), tone), el('span.amount', count(changes[type], 'page'))],
      () => [growingList(listed.get(type), row, 5), rest(listed.get(type).length, changes[type], 'changes.jsonl')],
      true));
  const lead = `Since the last run, ${count(changes.addedChunks, 'chunk')} to embed and ${number(changes.removedChunks)} to delete.`;
  return section('changes', 'Changes', groups.length > 0 && lead,
    el('div.card', groups.length > 0 ? groups : empty('Nothing changed since the last run.')));
}

function issuesSection() {
  const SEVERITIES = ['error', 'warning', 'info'];
  const listed = groupBy(crawl.issues, (issue) => issue.type);
  const rank = (kind) => SEVERITIES.indexOf(kind.severity);
  const groups = crawl.issueTypes.toSorted((a, b) => rank(a) - rank(b)).map(({ type, severity, meaning }, at) => {
    const [issues, total] = [listed.get(type) ?? [], summary.issuesByType[type]];
    return fold(
      [tag(capital(severity), TONES[severity]), el('code', type), el('span.muted', meaning), el('span.amount', number(total))],
      () => [growingList(issues, issueRow, 5), rest(issues.length, total, 'issues.jsonl')],
      severity !== 'info' && (at === 0 || type === 'not_found'));
  });
  return section('issues', 'Issues', 'Why a URL is not a page, or what went wrong with one that is.',
    el('div.card', groups.length > 0 ? groups : empty('No issues.')));
}

function issueRow({ url, message, referrers }) {
  const FEW = 3;
  const holders = referrers.map((position) => crawl.pages[position]).filter(Boolean);
  const links = (pages) => pages.map((page) => link(page.url));
  const others = holders.slice(FEW);
  return el('li',
    el('div.split', link(url), el('span.muted', message)),
    holders.length > 0 && el('div.holders', el('span.muted', 'Linked from'), links(holders.slice(0, FEW)),
      others.length > 0 && fold(`${others.length} more`, () => links(others))));
}

function duplicatesSection() {
  const groups = [...groupBy(crawl.pages.filter((page) => page.original), (page) => page.original)];
  groups.sort(([, a], [, b]) => b.length - a.length);
  const copyRow = (page) => el('li.split', link(page.url),
    el('span.muted', page.isExact ? 'exact copy' : `near copy, keeps ${count(page.chunks, 'chunk')}`));
  const group = ([original, copies]) => el('li.group', fold(
    [el('span.url', shownUrl(original)), el('span.amount', count(copies.length, 'copy', 'copies'))],
    () => growingList(copies, copyRow, 5),
    groups[0][0] === original));
  return section('duplicates', 'Duplicates', 'Grouped under the first in crawl order, which keeps its chunks.',
    el('div.card', groups.length > 0 ? growingList(groups, group) : empty('No page is marked as a copy of another.')));
}

function piiSection(table) {
  const rows = Object.entries(summary.piiPages).map(([kind, pages]) =>
    el('li.split', PII_NAMES[kind], button(`Show ${count(pages, 'page')}`, () => table.show(kind))));
  return section('pii', 'Personal data', 'Pages in which it was found, whether or not removePII replaced it.',
    el('div.card', rows.length > 0 ? el('ul.rows', rows) : empty('No page is marked as holding personal data.')));
}

function templateSection() {
  const blocks = summary.siteTemplate;
  return section('template', 'Site template', 'Text that most pages repeat, removed from all of them.',
    el('div.card', blocks.length > 0 ? growingList(blocks, (block) => el('li', el('pre', block))) : empty('Nothing was removed.')));
}

function settingsSection() {
  const shown = (value) => (typeof value === 'string' ? value : JSON.stringify(value));
  return section('settings', 'Settings', 'The job of this run, with its defaults. Secrets are left out.',
    el('div.card', growingList(Object.entries(summary.settings), ([name, value]) => el('li.split', name, el('code', shown(value))))));
}
