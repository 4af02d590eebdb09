import { showControls } from "./controls.js";
import { Direction } from "./direction.js";
import { byId, setText } from "./dom.js";
import { saveCSV, savePNG } from "./save.js";
import { follow } from "./stream.js";

/** @type {Direction[]} */
let directions = [];
let paused = false;
let finished = false;

/** @param {string} state */
function showState(state) {
  setText(byId("state"), state);
  byId("state").dataset.state = state;
}

/** @param {string} state why nothing moves */
function halt(state) {
  showState(state);
  for (const direction of directions) direction.setState(state);
}

/** @param {Update} update */
function draw(update) {
  const names = update.directions.map(({ name }) => name);
  if (names.join() !== directions.map(({ name }) => name).join()) {
    for (const direction of directions) direction.remove();
    directions = names.map((name) => new Direction(byId("directions"), name));
  }
  setText(byId("source"), `${update.source}, ${update.rate / 1e6} Msample/s`);
  update.directions.forEach((d, i) => directions[i].update(d, update, performance.now() / 1000));
  showState(update.directions.some(({ live }) => live) ? "Live" : "No signal");
}

follow(
  (update) => {
    if (showControls(update.controls) && !paused) for (const direction of directions) direction.clear();
    if (paused) halt("Paused");
    else draw(update);
    finished = update.finished;
    if (finished) halt("Finished");
  },
  () => halt(finished ? "Finished" : "Disconnected"),
);

byId("pause").addEventListener("click", () => {
  paused = !paused;
  byId("pause").setAttribute("aria-pressed", String(paused));
});
byId("png").addEventListener("click", savePNG);
byId("csv").addEventListener("click", () => saveCSV(directions));
