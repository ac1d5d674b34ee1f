// What is on the page, and which frame it shows. Python has drawn every frame: nothing is
// computed here.

const CATCH_UP_TIME = 1500; // ms, by when Streamlit has faded what it has yet to draw again
const parts = new Map(); // by name: {root, view, draw}
const sliderFrames = new Map(); // by quantity: {basis, stops, frames}
const watchers = new Set();
let held = null; // {quantity, basis, value}, while a slider is ahead of the page
let [request, catching] = [0, 0];

/** Undo `packing.py`. Members that were written once are shared, so treat them as frozen. */
export function unpack(packed) {
  const entries = JSON.parse(packed);
  entries.forEach((entry, place) => {
    if (Array.isArray(entry)) {
      entries[place] = Array.isArray(entry[0]) ? entry[0] : entry.map((at) => entries[at]);
    } else if (entry && typeof entry === "object") {
      const members = Object.entries(entry).map(([name, at]) => [name, entries[at]]);
      entries[place] = Object.fromEntries(members);
    }
  });
  return entries.at(-1);
}

/** Return a new element at the end of `parent`. Its words stay text. */
export function add(parent, tag, className = "", words = "") {
  const element = Object.assign(document.createElement(tag), { className, textContent: words });
  return parent.appendChild(element);
}

/** Put a part on the page, or give it a new view of its own. */
export function place(name, root, view, draw) {
  const part = { root, view, draw, shown: null };
  parts.set(name, part);
  showPart(name, part);
}

/** Take a part off the page, unless another has taken its name since. */
export function remove(name, root) {
  if (parts.get(name)?.root === root) parts.delete(name);
}

export function ownView(name) {
  return parts.get(name)?.view;
}

/** Keep a quantity's frames, or with null forget them. */
export function load(quantity, frameSet) {
  sliderFrames.set(quantity, frameSet);
  for (const watcher of watchers) watcher();
  if (held) showSoon();
}

export function framesOf(quantity) {
  return sliderFrames.get(quantity);
}

/** Call `watcher` when frames come or go. Returns the way to end that. */
export function watch(watcher) {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

/** Show the frame of this value, if it was drawn for the settings that `basis` stands for. */
export function hold(quantity, basis, value) {
  held = { quantity, basis, value };
  mark("ccdea-held");
  showSoon();
}

/** Go back to each part's own view: at once, or else when the part is given a new one. */
export function release(atOnce) {
  if (!atOnce) showAll();
  held = null;
  if (atOnce) showAll();
  mark(atOnce ? null : "ccdea-catching-up");
}

/** Tell the style sheets, which dim whatever does not follow. */
function mark(state) {
  for (const each of ["ccdea-held", "ccdea-catching-up"]) {
    document.body.classList.toggle(each, each === state);
  }
  clearTimeout(catching);
  if (state === "ccdea-catching-up") catching = setTimeout(mark, CATCH_UP_TIME, null);
}

function showSoon() {
  request ||= requestAnimationFrame(showAll);
}

function showAll() {
  cancelAnimationFrame(request);
  request = 0;
  for (const [name, part] of parts) showPart(name, part);
}

function showPart(name, part) {
  const frameSet = held && sliderFrames.get(held.quantity);
  const fits = frameSet && frameSet.basis === held.basis;
  const frame = fits ? frameSet.frames[frameSet.stops.indexOf(held.value)]?.[name] : undefined;
  if (held) part.root.classList.toggle("ccdea-follows", Boolean(frame));
  const view = frame ?? part.view;
  if (view !== part.shown) part.draw(view);
  part.shown = view;
}
