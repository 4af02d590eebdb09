import { Ceiling, Chart } from "./chart.js";
import { colours } from "./graph.js";
import { Waterfall } from "./waterfall.js";

/** @param {number} rate */
const band = (rate) => ({ label: "Offset from the carrier, MHz", min: -rate / 2e6, max: rate / 2e6 });

/** @param {number} n */
const colour = (n) => colours.series[n % colours.series.length];

/** Each path's gain, and what combining makes of them. */
export class ChannelChart extends Chart {
  #ceiling = new Ceiling();

  /** @param {Element} parent */
  constructor(parent) {
    super(parent, "Channel");
  }

  /**
   * @param {Channel} channel
   * @param {number} rate
   */
  update({ note, frequency_hz, paths_db, combined_db }, rate) {
    const x = frequency_hz.map((hz) => hz / 1e6);
    const max = this.#ceiling.over([...paths_db, ...combined_db]);
    this.setNote(note);
    this.setAxes(band(rate), { label: "Gain over noise, dB", min: max - 40, max });
    this.show([
      ...paths_db.map((y, n) => ({ name: `path ${n + 1}`, key: n < 4 ? `${n ? "" : "path "}${n + 1}` : "", colour: colour(n), x, y, width: 1 })),
      ...combined_db.map((y, n) => ({ name: `combined ${n + 1}`, key: n ? "" : "combined", colour: colours.bright, x, y, width: 2 })),
    ]);
  }
}

/** The antennas' spectra, and the waterfall of the first. */
export class SpectrumChart extends Chart {
  #ceiling = new Ceiling();
  #heardAt = 0;
  /** @type {number[]} */
  #latest = [];

  /** @param {Element} parent */
  constructor(parent) {
    super(parent, "Spectrum", "of the strongest samples in each update");
    this.waterfall = new Waterfall(parent, "Waterfall", "antenna 1");
    this.waterfall.note.className = "";
  }

  /**
   * @param {number[][] | undefined} spectra
   * @param {number} rate
   * @param {number} now seconds
   */
  update(spectra, rate, now) {
    if (spectra) {
      const max = this.#ceiling.over(spectra);
      const x = spectra[0].map((_, bin, all) => ((bin / all.length - 0.5) * rate) / 1e6);
      [this.#heardAt, this.#latest] = [now, spectra[0]];
      this.setAxes(band(rate), { label: "dBFS per bin", min: max - 50, max });
      this.show(spectra.map((y, n) => ({ name: `antenna ${n + 1}`, key: `${n ? "" : "antenna "}${n + 1}`, colour: colour(n), x, y, width: 1 })));
    }
    this.figure.classList.toggle("stale", now - this.#heardAt > 1);
    this.waterfall.add(now - this.#heardAt < 0.15 ? this.#latest : [], band(rate), this.y, now);
  }
}
