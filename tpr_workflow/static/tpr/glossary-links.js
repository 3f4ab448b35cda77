// Links the first use of each abbreviation on a page to its glossary entry. Most of a page's sentences are put
// together from the rules and the case, so only the finished page shows which use comes first.
"use strict";

{
  // A link cannot go inside a control or a heading, and what users typed is left as they typed it.
  const NOT_LINKED = [
    "a, button, label, legend, summary, select, textarea, code, svg, h1, h2, h3, h4",
    ".prose:not(.hint), .tag, .unseen, .task-list, [role=status], [role=alert], [data-no-glossary-links]",
  ].join(", ");

  function mayHoldLink(element) {
    if (element.closest(NOT_LINKED) || element.checkVisibility?.() === false) return false;
    // Splitting the text of a flex or grid box would lay out each piece apart.
    return !/flex|grid/.test(getComputedStyle(element).display);
  }

  // "SRT" also finds "SRTs", and "D-n" finds "D-26". A case's reference and the product's name are not uses.
  function patternFor(name) {
    const forms = name.endsWith("-n") ? `${name.slice(0, -1)}(n|\\d+)` : `${name}s?`;
    return new RegExp(`(?<![\\w.-])${forms}(?![\\w-]| Workflow)`);
  }

  function firstUse(name) {
    const pattern = patternFor(name);
    const texts = document.createTreeWalker(document.getElementById("main"), NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const text = texts.currentNode;
      const match = pattern.exec(text.data);
      if (!match || !mayHoldLink(text.parentElement)) continue;
      const use = new Range();
      use.setStart(text, match.index);
      use.setEnd(text, match.index + match[0].length);
      return use;
    }
    return null;
  }

  // It opens in a new tab, so that a half-filled form is not lost.
  function linkTo({ standsFor, address }) {
    const link = document.createElement("a");
    link.className = "term";
    link.href = address;
    link.target = "_blank";
    link.title = `${standsFor} (opens the glossary in a new tab)`;
    return link;
  }

  for (const abbreviation of JSON.parse(document.getElementById("abbreviations").textContent)) {
    firstUse(abbreviation.name)?.surroundContents(linkTo(abbreviation));
  }
}
