// Reads the entries that `report/mod.rs` and `report/pages.rs` write, and names their fields.

function readCrawl() {
  const crawl = { pages: [], issues: [], changes: [], issueTypes: [] };
  const readers = {
    page([place, [score, action, warnings, factors], [chunks, sizes, previews]]) {
      const [url, title, depth, tokens, pii, copy] = place;
      const [original, isExact] = copy ?? [];
      const position = crawl.pages.length;
      crawl.pages.push({
        position, url, title, depth, tokens, pii, original, isExact,
        score, action, warnings, factors, chunks, sizes, previews,
      });
    },
    issue: ([type, url, message, referrers]) => crawl.issues.push({ type, url, message, referrers }),
    change: ([type, url, added, removed]) => crawl.changes.push({ type, url, added, removed }),
    issueType: ([type, severity, meaning]) => crawl.issueTypes.push({ type, severity, meaning }),
    charts: (charts) => (crawl.charts = charts),
    summary: (summary) => (crawl.summary = summary),
  };
  const block = document.getElementById('data');
  for (const entry of JSON.parse(block.textContent)) {
    for (const kind in entry) readers[kind](entry[kind]);
  }
  block.remove();
  return crawl;
}

const crawl = readCrawl();
const { summary } = crawl;

const ACTIONS = ['use', 'review', 'skip'];
const TONES = { use: 'good', review: 'warn', skip: 'bad', error: 'bad', warning: 'warn', info: 'plain' };
const PII_NAMES = {
  email: 'Email address', phone: 'Phone number', ssn: 'Social security number', credit_card: 'Card number',
  ip_address: 'IP address', iban: 'Bank account (IBAN)', secret: 'Key or token',
};
