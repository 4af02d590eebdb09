import { Chart } from "./chart.js";
import { colours } from "./graph.js";

const span = 30; // seconds
const time = { label: "Time, s", min: -span, max: 0 };

/** @param {Curve[]} curves */
const valuesOf = (curves) => curves.flatMap((curve) => curve.y).filter((value) => typeof value === "number");

/** The meters through time. */
export class History {
  /** @type {(Partial<DirectionUpdate> & {at: number})[]} */
  #samples = [];

  /** @param {Element} parent */
  constructor(parent) {
    this.quality = new Chart(parent, "Quality");
    this.errors = new Chart(parent, "BER");
    this.errors.margin.left = 52;
    this.loss = new Chart(parent, "Frame loss");
    this.goodput = new Chart(parent, "Goodput");
    this.charts = [this.quality, this.errors, this.loss, this.goodput];
  }

  /**
   * @param {DirectionUpdate} d
   * @param {number} now seconds
   */
  add(d, now) {
    if (now - (this.#samples.at(-1)?.at ?? now) > 2) this.#samples.push({ at: now }); // a gap in the curves
    this.#samples = [...this.#samples.filter(({ at }) => at > now - span), { ...d, frame: undefined, samples: undefined, at: now }];
    const x = this.#samples.map(({ at }) => Number((at - now).toFixed(2)));
    const curve = (
      /** @type {string} */ name,
      /** @type {"snr_db" | "evm_db" | "ber" | "theory" | "frame_loss" | "goodput_bps"} */ field,
      scale = 1,
    ) => ({ name, colour: colours.main, x, y: this.#samples.map(({ [field]: value }) => value && value * scale) });

    const quality = [
      { ...curve("SNR", "snr_db"), key: "SNR", colour: colours.series[0] },
      { ...curve("EVM", "evm_db"), key: "EVM" },
    ];
    const tens = [0, ...valuesOf(quality)].map((decibels) => decibels / 10);
    this.quality.setAxes(time, { label: "dB", min: 10 * Math.floor(Math.min(...tens) - 0.2), max: 10 * Math.ceil(Math.max(...tens) + 0.2) });
    this.quality.show(quality);

    const theory = d.theory_kind === "exact" ? "theory" : d.theory_kind;
    this.errors.setAxes(time, { label: "before FEC", min: -6.3, max: 0, log: true });
    this.errors.show([{ ...curve("theory", "theory"), key: theory, colour: colours.accent, dashed: true }, curve("BER", "ber")]);

    const loss = [curve("frame loss", "frame_loss", 100)];
    const worst = Math.max(10, ...valuesOf(loss));
    this.loss.setAxes(time, { label: "%", min: -0.04 * worst, max: 1.05 * worst });
    this.loss.show(loss);

    const goodput = [curve("goodput", "goodput_bps", 1e-6)];
    const best = Math.ceil(1.1 * Math.max(0.1, ...valuesOf(goodput)));
    this.goodput.setAxes(time, { label: "Mbit/s", min: -0.04 * best, max: best });
    this.goodput.show(goodput);
  }
}
