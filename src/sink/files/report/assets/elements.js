// The small parts that every section is built from. Strings only ever become text nodes.

/** `el('td.number', {title: 'x'}, 'text', child)`. The attributes may be left out, and so may a child, as `false`. */
function el(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return element;
}

const numberFormat = new Intl.NumberFormat('en');
const number = (value) => numberFormat.format(value);
const count = (value, one, many = `${one}s`) => `${number(value)} ${value === 1 ? one : many}`;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const words = (name) => name.replaceAll('_', ' ');
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const tag = (text, tone = 'plain') => el(`span.tag.${tone}`, text);
const button = (text, click) => el('button', { type: 'button', click }, text);
const empty = (text) => el('p.empty', text);

/** What every URL of the crawl begins with, and need not be shown. */
const base = summary.scope.length === 1 ? summary.scope[0].match(/^file:.*(?=\/)|^\w+:\/\/[^/]+/)?.[0] : null;

/** A URL as people read it. Escapes of characters that would hide or reorder text stay escapes. */
function shownUrl(url) {
  const short = base && url.startsWith(`${base}/`) ? url.slice(base.length) : url;
  try {
    return decodeURI(short).replace(/\p{C}/gu, encodeURIComponent);
  } catch {
    return short;
  }
}

/** A link, if the URL is whole and of a kind that only shows a document. */
function link(url, text = shownUrl(url)) {
  const isSafe = /^(https?:\/\/|file:\/\/\/[^/\\])[!-~]*$/.test(url);
  return isSafe ? el('a.url', { href: url, target: '_blank', rel: 'noopener noreferrer' }, text) : el('span.url', text);
}

function section(id, title, lead, ...content) {
  const heading = el('h2', { id: `${id}-title` }, title);
  return el('section', { id, 'aria-labelledby': heading.id }, el('div.heading', heading, lead && el('p', lead)), content);
}

function meter(share, tone = 'accent') {
  const fill = el(`span.fill.${tone}`);
  fill.style.width = `${share * 100}%`;
  return el('span.meter', { 'aria-hidden': true }, fill);
}

/** A list that grows on request, so that thousands of items cost nothing until they are asked for. */
function growingList(items, draw, first = 10) {
  const STEP = 100;
  const list = el('ul.rows');
  const more = button('', () => {
    const next = list.children.length;
    grow(STEP);
    list.children[next].tabIndex = -1;
    list.children[next].focus({ preventScroll: true });
  });
  const footer = el('div.more', more);
  function grow(step) {
    list.append(...items.slice(list.children.length, list.children.length + step).map(draw));
    const left = items.length - list.children.length;
    more.textContent = left > STEP ? `Show ${STEP} more of ${number(left)}` : `Show ${left} more`;
    footer.hidden = left === 0;
  }
  grow(first);
  return [list, footer];
}

/** A disclosure whose content is drawn when it is first opened. */
function fold(label, draw, isOpen = false) {
  const details = el('details', el('summary', label));
  const fill = () => details.open && details.children.length === 1 && details.append(el('div', draw()));
  details.addEventListener('toggle', fill);
  details.open = isOpen;
  fill();
  return details;
}

/** Says where the rest is, if a list was cut short. */
function rest(listed, total, file) {
  if (listed >= total) return false;
  return el('p.rest', listed ? `The first ${number(listed)} of ${number(total)} are here. ` : '', `${file} has them all.`);
}
