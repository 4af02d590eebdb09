import { penOf } from "./dom.js";
import { Graph } from "./graph.js";

const bins = 256;
const lines = 150;
const period = 0.04; // of the updates, seconds
const shades = [[8, 12, 16], [24, 42, 96], [30, 120, 150], [79, 214, 200], [250, 240, 170]];

/** Spectra through time, the newest on top. */
export class Waterfall extends Graph {
  #image = new ImageData(bins, lines);
  #buffer = penOf(Object.assign(document.createElement("canvas"), { width: bins, height: lines }));
  #time = 0;

  /**
   * @param {number[]} spectrum empty if nothing was received
   * @param {Axis} frequency
   * @param {Axis} level
   * @param {number} now seconds
   */
  add(spectrum, frequency, level, now) {
    const { data } = this.#image;
    const steps = Math.min(lines, Math.round((now - this.#time) / period));
    this.#time = steps === lines ? now : this.#time + steps * period;
    data.copyWithin(4 * bins * steps, 0).fill(0, 0, 4 * bins * steps);
    spectrum.forEach((decibels, bin) => {
      const place = (shades.length - 1) * Math.min(0.999, Math.max(0, (decibels - level.min) / (level.max - level.min)));
      const [low, high] = shades.slice(Math.floor(place));
      data.set([...low.map((part, k) => part + (high[k] - part) * (place % 1)), 255], 4 * bin);
    });
    for (let line = 1; line < Math.min(steps, 12); line++) data.copyWithin(4 * bins * line, 0, 4 * bins);
    this.setAxes(frequency, { label: "Time, s", min: -lines * period, max: 0 });
    this.redraw();
  }

  redraw() {
    super.redraw();
    const { left, top, width, height } = this.box;
    this.#buffer.putImageData(this.#image, 0, 0);
    this.pen.drawImage(this.#buffer.canvas, left, top, width, height);
  }
}
