import { add, setText } from "./dom.js";

/**
 * @param {number} value
 * @param {string} unit
 */
function si(value, unit) {
  const power = value ? Math.max(-2, Math.min(3, Math.floor(Math.log10(Math.abs(value)) / 3))) : 0;
  return `${Number((value / 1000 ** power).toPrecision(3))} ${["µ", "m", "", "k", "M", "G"][power + 2]}${unit}`;
}

const decibels = (/** @type {number} */ value) => `${value.toFixed(1)} dB`;
const percent = (/** @type {number} */ value) => `${(100 * value).toFixed(1)} %`;

/**
 * Name, value, format, and whether anything above 0 is a fault.
 * @type {[string, (d: DirectionUpdate) => number | null | undefined, (value: number) => string, boolean?][]}
 */
const meters = [
  ["SNR", (d) => d.snr_db, decibels],
  ["EVM", (d) => d.evm_db, decibels],
  ["BER before FEC", (d) => d.ber, (value) => (value ? value.toExponential(1) : "0")],
  ["Frame loss", (d) => d.frame_loss, percent],
  ["Goodput", (d) => d.goodput_bps, (value) => si(value, "bit/s")],
  ["Carrier offset", (d) => d.cfo_hz, (value) => si(value, "Hz")],
  ["CSI age", (d) => (d.live ? d.csi_age_s : null), (value) => si(value, "s")],
  ["RX clipping", (d) => d.samples?.full_scale, percent, true],
  ["TX values clipped", (d) => d.clipped, String],
  ["Overruns", (d) => d.overruns, String, true],
];

/** The numbers above the plots. */
export class Meters {
  /** @param {Element} parent */
  constructor(parent) {
    const list = add(parent, "dl");
    this.cells = meters.map(([name]) => {
      const item = add(list, "div");
      add(item, "dt", "", name);
      return add(item, "dd", "", "–");
    });
  }

  /** @param {DirectionUpdate} d */
  show(d) {
    meters.forEach(([, read, format, fault], i) => {
      const value = read(d);
      setText(this.cells[i], typeof value === "number" ? format(value).replaceAll("-", "−") : "–");
      this.cells[i].classList.toggle("alarm", Boolean(fault && value));
    });
  }
}
