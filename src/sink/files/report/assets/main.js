// Puts the sections in order.

function sections() {
  if (isInventory) return [sitesSection(), issuesSection()];
  if (summary.counts.pages === 0) return [summary.changes.removed > 0 && changesSection(), issuesSection()];
  const table = new PageTable();
  return [
    summary.run !== 'first' && changesSection(),
    section('pages', 'Pages', 'Open a row to see its chunks. Press / to search.', table.element),
    issuesSection(),
    duplicatesSection(),
    piiSection(table),
    templateSection(),
  ];
}

const drawn = [...sections(), settingsSection()].filter(Boolean);
document.title = `${summary.sourceId} · crawl report`;
document.querySelector('main').append(overviewSection(), ...drawn);
document.querySelector('nav').append(...drawn.map((part) => el('a', { href: `#${part.id}` }, part.querySelector('h2').textContent)));
