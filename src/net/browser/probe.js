// Reports whether the page has content yet and whether it has changed, and scrolls on to what loads lazily.
({ selector, mayScroll }) => {
  // An endless feed is cut off after this many screens.
  const MAX_SCROLLS = 30;
  const THIN_CHARS = 100;
  // A banner, menus and a footer stay under this, so an empty spot among more text is not the main part.
  const FRAME_CHARS = 2000;
  const MOUNTS = "#app, #root, #__next, #__nuxt, app-root, main, [role=main]";
  const PLACEHOLDER = /^(loading|please wait)(\s+\w+){0,2}\W*$/i;
  const UNSEEN = new Set(["script", "style", "noscript", "template"]);

  const roots = [document];
  let isLoading = false;
  const textOf = (top, found) => {
    let text = "";
    const pending = [top];
    while (pending.length > 0) {
      const node = pending.pop();
      if (node.nodeType === Node.TEXT_NODE) {
        text += node.data.trim();
        isLoading ||= /^\s*loading[\w ]{0,20}(\.\.\.|…)\s*$/i.test(node.data) && !!node.parentElement?.checkVisibility();
      }
      if (UNSEEN.has(node.localName)) continue;
      for (let child = node.lastChild; child; child = child.previousSibling) pending.push(child);
      const inner = node.shadowRoot ?? (node.localName === "iframe" ? node.contentDocument?.body : null);
      if (inner) {
        pending.push(inner);
        found?.push(inner);
      }
    }
    return text;
  };
  const isBlank = (text) => text === "" || PLACEHOLDER.test(text);
  const isEmptyMount = (mount) => mount.checkVisibility() && isBlank(textOf(mount)) && !mount.querySelector("img");

  const text = document.body ? textOf(document.body, roots) : "";
  const mounts = [...document.querySelectorAll(MOUNTS)].slice(0, 10);
  let content = text.length < THIN_CHARS ? "thin" : "full";
  if (document.readyState === "loading" || (text.length < FRAME_CHARS && (isLoading || mounts.some(isEmptyMount)))) {
    content = "awaited";
  }
  if (isBlank(text)) content = "none";

  // This lasts as long as the document. Its key is a symbol, since an element's id is a global in our world too.
  const scrolled = (globalThis[Symbol.for("scrolled")] ??= { screens: 0, from: null });
  if (mayScroll && content !== "none" && scrolled.screens < MAX_SCROLLS) {
    const scrollers = [document.scrollingElement];
    for (let at = document.elementFromPoint(innerWidth / 2, innerHeight / 2); at; at = at.parentElement) scrollers.push(at);
    const url = location.href;
    const moved = scrollers.some((scroller) => {
      const top = scroller?.scrollTop;
      scroller?.scrollBy({ top: Math.min(scroller.clientHeight, innerHeight), behavior: "instant" });
      return scroller?.scrollTop !== top;
    });
    if (moved) {
      scrolled.screens += 1;
      // Some pages rewrite their address to name the part that is in view.
      scrolled.from ??= url;
    }
  }

  // Digits are left out, so that a clock or a counter does not keep the page from settling.
  let hash = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 48 || code > 57) hash = (Math.imul(hash, 31) + code) | 0;
  }
  return {
    signature: `${hash} ${scrolled.screens}`,
    content,
    hasSelector: selector ? roots.some((root) => root.querySelector(selector) !== null) : null,
  };
}
