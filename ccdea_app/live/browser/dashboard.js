// The parts as Streamlit components. `ui/widgets/component.py` sends the joined scripts to the
// page, and each component calls `window.ccdeaMount`.
import { makeChart, makePictures } from "./chart.js";
import { makeCounts } from "./counts.js";
import { add, load, parts, sliderFrames, unpack } from "./frames.js";
import { makeSlider } from "./slider.js";

const ASK_PAUSE = 200; // ms, so that the page is drawn before frames are requested
const USER_PAUSE = 1500; // ms, for the run that a click or a key may start
const RETRY_PAUSE = 2000; // ms
const CACHED_FRAME_SETS = 6;
const received = new Map(); // by key, so that a return to a page requests nothing
const [mounted, latestData] = [new WeakMap(), new WeakMap()];
const offers = new Map(); // by quantity: {root, ask}
let [plotly, asking] = [null, 0];

/** Load Plotly, trying until it arrives. Meanwhile parts.css shows a message in each chart. */
async function loadPlotly(url) {
  // Streamlit gives the file no cache lifetime, so a script tag would fetch it on every load.
  // A stored copy is safe to reuse because the URL holds Plotly's version.
  for (let cache = "force-cache"; ; cache = "reload") {
    const download = fetch(url, { cache }).then((response) => response.ok && response.text());
    const code = await download.catch(console.warn);
    if (code) add(document.head, "script", "", code).remove();
    document.body.classList.toggle("ccdea-no-plotly", !window.Plotly?.react);
    if (window.Plotly?.react) return;
    await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE * (1 + Math.random())));
  }
}

/** Ask for one quantity's frames at a time, c first: requests sent together would merge. */
function askSoon(pause = ASK_PAUSE) {
  clearTimeout(asking);
  asking = setTimeout(() => (offers.get("c")?.ask ?? offers.get("alpha")?.ask)?.(true), pause);
}

// Wait after a click or a key, or Streamlit would merge the request with the user's own message.
for (const action of ["pointerdown", "keydown"]) {
  const postpone = ({ target }) => target.closest?.(".ccdea-slider") || askSoon(USER_PAUSE);
  addEventListener(action, postpone, true);
}

// On a phone, touching the slider brings the nearest chart that follows it fully into view.
addEventListener("pointerdown", ({ target }) => {
  if (!target.closest?.(".st-key-phone-slider")) return;
  const names = Object.keys(sliderFrames.get("c")?.frames[0] ?? {});
  const charts = names
    .map((name) => parts.get(name)?.root)
    .filter((root) => root?.role === "figure");
  const distance = (root) => Math.abs(root.getBoundingClientRect().top - innerHeight / 4);
  charts.sort((a, b) => distance(a) - distance(b))[0]?.scrollIntoView({ block: "nearest" });
});

/** A hidden part that gets a quantity's frames from the server, and hands them to `frames.js`. */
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

/** Draw or redraw one component, and return the function that removes it. */
async function mount({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".ccdea");
  if (!root) return () => {};
  root.dataset.kind = data.kind;
  plotly ??= loadPlotly(data.plotly);
  if (data.kind === "chart" || data.kind === "pictures") await plotly;
  if (!root.isConnected) return () => {};
  if (!mounted.has(root)) mounted.set(root, MAKERS[data.kind](root, data.name));
  const part = mounted.get(root);
  part.update?.(unpack(data.view), data.answers ? (value) => setTriggerValue("sent", value) : null);
  root.dataset.drawn = data.kind;
  latestData.set(root, data);
  return () => {
    // Streamlit also ends a call that a newer one overtook, though the component stays.
    if (latestData.get(root) !== data) return;
    mounted.delete(root);
    part.end?.();
    root.replaceChildren();
  };
}

window.ccdeaMount ??= mount;
dispatchEvent(new Event("ccdea-loaded"));
export default () => {};
