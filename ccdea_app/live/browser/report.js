// The parts of the offline report. `exports/report.py` joins the modules into one script.
import { makeChart, makePictures } from "./chart.js";
import { makeCounts } from "./counts.js";
import { makeSlider } from "./slider.js";
import { load, unpack } from "./stage.js";

const report = unpack(document.getElementById("parts").textContent);
const KINDS = { chart: makeChart, pictures: makePictures, counts: makeCounts };

for (const root of document.querySelectorAll("[data-part]")) {
  const { part, name } = root.dataset;
  KINDS[part](root, name).update?.(report.views[name]);
}

if (report.slider) {
  load("c", { basis: report.slider.basis, ...unpack(report.frames) });
  const slider = makeSlider(document.getElementById("slider"));
  const goBack = () => slider.update(report.slider);
  document.getElementById("back").onclick = goBack;
  // The tables are printed too, and they hold the report's own c.
  addEventListener("beforeprint", goBack);
  goBack();
}
