// The page as a reader sees it, in HTML: open shadow roots and same-origin frames are written in place.
(maxChars) => {
  const VOID = new Set("area base br col embed hr img input link meta source track wbr".split(" "));
  const escape = (text) => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  const isLeftOut = (element) =>
    ["style", "noscript", "template"].includes(element.localName) ||
    // Metadata and formulas are kept in scripts too.
    (element.localName === "script" && !/ld\+json|math\/tex/.test(element.type)) ||
    // The result is UTF-8, whatever the source was.
    element.matches("meta[charset], meta[http-equiv=content-type i]");

  const openingTag = (element) => {
    let tag = `<${element.localName}`;
    for (let { name, value } of element.attributes) {
      if (element.ownerDocument !== document && (name === "href" || name === "src")) {
        value = URL.canParse(value, element.baseURI) ? new URL(value, element.baseURI).href : value;
      }
      tag += ` ${name}="${escape(value)}"`;
    }
    // The parser drops the first line break of a `pre`.
    return element.localName === "pre" ? `${tag}>\n` : `${tag}>`;
  };
  const childrenOf = (element) => {
    const assigned = element.localName === "slot" ? element.assignedNodes() : [];
    return assigned.length > 0 ? assigned : (element.shadowRoot ?? element).childNodes;
  };

  let html = document.compatMode === "CSS1Compat" ? "<!doctype html>" : "";
  const pending = [document.documentElement];
  const enter = (opening, children, closing) => {
    html += opening;
    pending.push(closing);
    for (let at = children.length - 1; at >= 0; at--) pending.push(children[at]);
  };
  while (pending.length > 0 && html.length <= maxChars) {
    const node = pending.pop();
    if (typeof node === "string") {
      html += node;
    } else if (node?.nodeType === Node.TEXT_NODE) {
      html += node.parentNode.localName === "script" ? node.data : escape(node.data);
    } else if (node?.nodeType !== Node.ELEMENT_NODE || isLeftOut(node)) {
      continue;
    } else if (node.localName === "slot") {
      enter("", childrenOf(node), "");
    } else if (node.localName === "iframe" && node.contentDocument?.body && node.checkVisibility()) {
      enter("<div>", node.contentDocument.body.childNodes, "</div>");
    } else {
      enter(openingTag(node), childrenOf(node), VOID.has(node.localName) ? "" : `</${node.localName}>`);
    }
  }
  const url = globalThis[Symbol.for("scrolled")]?.from ?? location.href;
  return { url, html: html.length > maxChars ? null : html.toWellFormed() };
}
