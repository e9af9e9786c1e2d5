// The table of pages. It searches and sorts them all, and draws one screenful.

const ROWS_SHOWN = 20;
const collator = new Intl.Collator('en', { numeric: true });
const nameOf = (page) => page.title || shownUrl(page.url);
const byNumber = (field) => (a, b) => a[field] - b[field];

const COLUMNS = [
  { id: 'position', name: '#', kind: 'number', compare: byNumber('position'), draw: (page) => number(page.position + 1) },
  { id: 'title', name: 'Page', kind: 'text', compare: (a, b) => collator.compare(nameOf(a), nameOf(b)), draw: titleCell },
  { id: 'notes', name: 'Notes', kind: 'text', draw: noteTags },
  { id: 'score', name: 'Quality', kind: 'text', compare: byNumber('score'),
    draw: (page) => [meter(page.score, TONES[page.action]), page.score.toFixed(2)] },
  ...['tokens', 'chunks', 'depth'].map((id) =>
    ({ id, name: capital(id), kind: 'number', compare: byNumber(id), draw: (page) => number(page[id]) })),
];

/** By name, a label and a test. */
const FILTERS = {
  all: ['All pages', () => true],
  ...Object.fromEntries(ACTIONS.map((action) => [action, [`To ${action}`, (page) => page.action === action]])),
  duplicates: ['Duplicates', (page) => page.original],
  pii: ['With personal data', (page) => page.pii.length > 0],
  ...Object.fromEntries(Object.keys(summary.piiPages).map((kind) =>
    [kind, [`With: ${PII_NAMES[kind]}`, (page) => page.pii.includes(kind)]])),
};

function titleCell(page) {
  const label = [el('span.name', nameOf(page)), el('span.url', shownUrl(page.url))];
  return el('button.opener', { type: 'button', 'aria-expanded': false, title: page.url }, label);
}

function noteTags(page) {
  return [
    page.action !== 'use' && tag(page.action, TONES[page.action]),
    page.warnings.map((warning) => tag(words(warning))),
    page.original && tag(page.isExact ? 'exact copy' : 'near copy'),
    page.pii.map((kind) => tag(words(kind), 'accent')),
  ];
}

function pageRow(page) {
  const row = el('tr.page', COLUMNS.map(({ id, kind, draw }) => el(`td.${kind}.${id}`, draw(page))));
  const opener = row.querySelector('.opener');
  row.addEventListener('click', () => {
    const isOpen = opener.ariaExpanded === 'true';
    opener.ariaExpanded = !isOpen;
    if (isOpen) row.nextSibling.remove();
    else row.after(el('tr.opened', el('td', { colspan: COLUMNS.length }, pageDetails(page))));
  });
  return row;
}

class PageTable {
  #sorted = crawl.pages;
  #found = crawl.pages;
  #first = 0;

  #search = el('input', {
    type: 'search', id: 'search', placeholder: 'Search titles and URLs', 'aria-label': 'Search titles and URLs',
    'aria-keyshortcuts': '/', autocomplete: 'off', input: () => this.#select(),
  });
  #filter = el('select', { id: 'filter', 'aria-label': 'Pages to show', change: () => this.#select() },
    Object.entries(FILTERS).map(([value, [label]]) => el('option', { value }, label)));
  #headers = COLUMNS.map((column, at) => el(`th.${column.kind}.${column.id}`, { scope: 'col' },
    column.compare ? button(column.name, () => this.#sortBy(at)) : column.name));
  #body = el('tbody', { keydown: (event) => this.#moveFocus(event) });
  #status = el('span.muted', { id: 'shown', role: 'status' });
  #previous = button('Previous', () => this.#turn(-1));
  #next = button('Next', () => this.#turn(1));

  element = el('div.card',
    el('div.tools', this.#search, this.#filter, el('div.pager', this.#status, this.#previous, this.#next)),
    el('div.scroller', el('table', el('thead', el('tr', this.#headers)), this.#body)),
    rest(crawl.pages.length, summary.counts.pages, 'pages.jsonl'));

  constructor() {
    this.#sortBy(0);
    document.addEventListener('keydown', (event) => {
      if (event.key !== '/' || event.target === this.#search || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.#search.focus();
    });
  }

  /** Shows all the pages that pass one of `FILTERS`, and goes there. */
  show(filter) {
    [this.#search.value, this.#filter.value] = ['', filter];
    this.#select();
    this.element.closest('section').scrollIntoView();
    this.#filter.focus();
  }

  #sortBy(at) {
    const sign = this.#headers[at].ariaSort === 'ascending' ? -1 : 1;
    this.#headers.forEach((header) => header.removeAttribute('aria-sort'));
    this.#headers[at].ariaSort = sign > 0 ? 'ascending' : 'descending';
    this.#sorted = crawl.pages.toSorted((a, b) => sign * COLUMNS[at].compare(a, b));
    this.#select();
  }

  #select() {
    const terms = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const [, passes] = FILTERS[this.#filter.value];
    const textOf = (page) => (page.searched ??= `${page.title} ${page.url} ${shownUrl(page.url)}`.toLowerCase());
    this.#found = this.#sorted.filter((page) => passes(page) && terms.every((term) => textOf(page).includes(term)));
    this.#first = 0;
    this.#draw();
  }

  #canTurn(direction) {
    return this.#first + direction * ROWS_SHOWN in this.#found;
  }

  #turn(direction) {
    if (!this.#canTurn(direction)) return false;
    this.#first += direction * ROWS_SHOWN;
    this.#draw();
    return true;
  }

  #draw() {
    const shown = this.#found.slice(this.#first, this.#first + ROWS_SHOWN);
    const nothing = el('tr', el('td', { colspan: COLUMNS.length }, empty('No page matches.')));
    this.#body.replaceChildren(...(shown.length > 0 ? shown.map(pageRow) : [nothing]));
    this.#status.textContent = shown.length === 0 ? 'No pages' :
      `${number(this.#first + 1)}–${number(this.#first + shown.length)} of ${number(this.#found.length)}`;
    // A button that is really disabled would drop the keyboard's focus.
    this.#previous.ariaDisabled = !this.#canTurn(-1);
    this.#next.ariaDisabled = !this.#canTurn(1);
  }

  /** The up and down arrows go from row to row, and on to the next screenful. */
  #moveFocus(event) {
    const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const openers = () => [...this.#body.querySelectorAll('.opener')];
    if (!direction || !event.target.matches('.opener')) return;
    event.preventDefault();
    const neighbour = openers()[openers().indexOf(event.target) + direction];
    if (neighbour) neighbour.focus();
    else if (this.#turn(direction)) openers().at(direction > 0 ? 0 : -1).focus();
  }
}
