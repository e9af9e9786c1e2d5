// Opens what a reader would: collapsed sections, "load more", and what the job names. Returns the number of clicks,
// or null if an earlier one has taken an app to another page.
({ selector, mayClick }) => {
  const MAX_CLICKS = 200;
  const MORE = /^((load|show|see|view) more( \w+)?|mehr (laden|anzeigen)|(voir|afficher|charger) plus|(cargar|ver|mostrar) más)\W*$/i;
  const LOG_OUT = /^(log|sign) ?(out|off)$/i;
  const MENUS = "nav, header, footer, aside, dialog, [role=navigation], [role=menubar], [role=search], [role=combobox], [aria-haspopup]";

  // This lasts as long as the document. A click may change the page, but not leave it or submit a form.
  const state = (globalThis[Symbol.for("expanded")] ??= (() => {
    addEventListener("submit", (event) => event.preventDefault(), true);
    const state = { clicked: new WeakSet(), count: 0, length: -1, hasStrayed: false };
    navigation.addEventListener("navigate", (event) => {
      // An app draws its next page even if the address is not allowed to change.
      state.hasStrayed ||= event.destination.sameDocument && new URL(event.destination.url).pathname !== location.pathname;
      event.preventDefault();
    });
    return state;
  })());
  if (state.hasStrayed) return null;
  if (!mayClick) return 0;

  const textOf = (element) => element.textContent.trim().replace(/\s+/g, " ");
  const submits = (element) => element.closest("button, input")?.form && /^(submit|image|reset)$/.test(element.closest("button, input").type);
  const leaves = (element) => /^(?!#|javascript:|$)/.test(element.closest("a[href]")?.getAttribute("href") ?? "");
  const isSafe = (element) => element.checkVisibility() && !submits(element) && !leaves(element) && !LOG_OUT.test(textOf(element));
  const inContent = (query) => [...document.querySelectorAll(query)].filter((element) => !element.closest(MENUS));

  // "Load more" is pressed again only if the last press brought something.
  const length = document.body?.textContent.length ?? 0;
  const more = length > state.length ? inContent("button, [role=button], a").filter((element) => MORE.test(textOf(element))) : [];
  state.length = length;
  // A section whose text is in the page already need not be opened.
  const isUnloaded = (panel) => !panel || textOf(panel) === "";
  const collapsed = [
    ...inContent("[aria-expanded=false]").filter((it) => isUnloaded(document.getElementById(it.getAttribute("aria-controls")))),
    ...inContent("details:not([open]) > summary").filter((it) => textOf(it.parentElement) === textOf(it)),
  ];
  const once = [...(selector ? document.querySelectorAll(selector) : []), ...collapsed].filter((it) => !state.clicked.has(it));

  const targets = [...new Set([...once, ...more])].filter(isSafe).slice(0, MAX_CLICKS - state.count);
  for (const element of targets) {
    state.clicked.add(element);
    element.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, composed: true }));
  }
  state.count += targets.length;
  return targets.length;
}
