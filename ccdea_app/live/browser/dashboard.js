// The parts as Streamlit components. `ui/widgets/component.py` mounts them.
import { makeChart, makePictures } from "./chart.js";
import { makeCounts } from "./counts.js";
import { load, unpack } from "./frames.js";
import { makeSlider } from "./slider.js";

const ASK_PAUSE = 200; // ms, for the page to be drawn first
const USER_PAUSE = 1500; // ms, for the run that a click or a key may start
const CACHED_FRAME_SETS = 6;
const received = new Map(); // by key, so that a return to a page asks for nothing
const mounted = new WeakMap();
const offers = new Map(); // by quantity: {root, ask}
const styled = loaded("link", { rel: "stylesheet", href: new URL("parts.css", import.meta.url) });
let [plotly, asking] = [null, 0];

function loaded(tag, source) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), source, { onload, onerror }));
  });
}

/** Ask for one quantity's frames at a time, c first: requests sent together would merge. */
function askSoon(pause = ASK_PAUSE) {
  clearTimeout(asking);
  asking = setTimeout(() => (offers.get("c")?.ask ?? offers.get("alpha")?.ask)?.(true), pause);
}

// A request would merge with the user's own message too, or follow it to another page.
for (const action of ["pointerdown", "keydown"]) {
  const giveWay = ({ target }) => target.closest?.(".ccdea-slider") || askSoon(USER_PAUSE);
  addEventListener(action, giveWay, true);
}

/** An unseen part that gets a quantity's frames from the server, and hands them to `frames.js`. */
function makeFrameLoader(root, quantity) {
  return {
    update({ key, basis, frames, refused }, ask) {
      const frameSet = received.get(key) ?? (frames ? { basis, ...unpack(frames) } : null);
      received.delete(key);
      if (frameSet) received.set(key, frameSet);
      if (received.size > CACHED_FRAME_SETS) received.delete(received.keys().next().value);
      offers.set(quantity, { root, ask: frameSet || refused ? null : ask });
      load(quantity, frameSet);
      askSoon();
    },
    end() {
      if (offers.get(quantity)?.root !== root) return;
      offers.delete(quantity);
      load(quantity, null);
      askSoon();
    },
  };
}

const MAKERS = {
  chart: makeChart,
  pictures: makePictures,
  counts: makeCounts,
  slider: makeSlider,
  frames: makeFrameLoader,
};

/** Draw or redraw one component, and return the way to take it off the page. */
export async function mount({ data, parentElement, setTriggerValue }) {
  plotly ??= loaded("script", { src: data.plotly });
  await styled;
  if (data.kind === "chart") await plotly;
  const root = parentElement.querySelector(".ccdea");
  if (!root) return () => {};
  if (!mounted.has(root)) mounted.set(root, MAKERS[data.kind](root, data.name));
  const part = mounted.get(root);
  part.update?.(unpack(data.view), data.answers ? (value) => setTriggerValue("sent", value) : null);
  root.dataset.drawn = data.kind;
  return () => {
    mounted.delete(root);
    part.end?.();
    root.replaceChildren();
  };
}
