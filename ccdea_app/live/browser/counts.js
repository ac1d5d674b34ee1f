// The counts above the chart of scores, a card each.
import { add, place, remove } from "./frames.js";

export function makeCounts(root, name) {
  root.classList.add("ccdea-counts");

  function draw(cards) {
    root.replaceChildren();
    for (const { label, value, aside, hint, colour } of cards) {
      const card = add(root, "div", "ccdea-count");
      card.style.borderLeftColor = colour;
      card.tabIndex = 0;
      add(card, "span", "ccdea-label", label);
      add(card, "strong", "", value);
      add(card, "span", "ccdea-aside", aside);
      add(card, "span", "ccdea-hint", hint).setAttribute("role", "tooltip");
    }
  }

  return { update: (view) => place(name, root, view, draw), end: () => remove(name, root) };
}
