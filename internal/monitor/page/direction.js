import { add, setText } from "./dom.js";
import { ChannelChart, SpectrumChart } from "./frequency.js";
import { History } from "./history.js";
import { Meters } from "./meters.js";
import { Scatter } from "./scatter.js";

const meterPeriod = 0.2; // seconds: faster digits cannot be read

/** Everything that one receiver shows. */
export class Direction {
  /** @type {Scatter[]} */
  scatters = [];
  #meteredAt = -Infinity;
  /** @type {DirectionUpdate["samples"]} */
  #samples;

  /**
   * @param {Element} parent
   * @param {string} name
   */
  constructor(parent, name) {
    this.name = name;
    this.section = add(parent, "section");
    const header = add(this.section, "header");
    add(header, "h2", "", name);
    this.code = add(header, "p", "code");
    this.meters = new Meters(this.section);
    this.grid = add(this.section, "div", "constellations");
    this.stamp = add(this.grid, "p", "stamp");
    const charts = add(this.section, "div", "charts");
    this.channel = new ChannelChart(charts);
    this.spectrum = new SpectrumChart(charts);
    this.history = new History(charts);
    this.spectrum.waterfall.figure.before(this.history.quality.figure);
    this.#build("", [{ name: "Symbols", note: "no frame yet", axes: ["I", "Q"], points: [], ideal: [] }]);
  }

  /**
   * @param {string} code
   * @param {Constellation[]} constellations
   */
  #build(code, constellations) {
    for (const scatter of this.scatters) scatter.remove();
    this.scatters = constellations.map((constellation) => new Scatter(this.grid, constellation));
    for (const { figure, name } of this.scatters.slice(0, 2)) figure.classList.toggle("large", !name.startsWith("Antenna"));
    this.scatters[0].screen.append(this.stamp);
    setText(this.code, code);
  }

  /**
   * @param {DirectionUpdate} d
   * @param {Update} update
   * @param {number} now seconds
   */
  update(d, { rate, finished }, now) {
    if (d.frame) {
      const { code, constellations, channel } = d.frame;
      if (code !== this.code.textContent || constellations.length !== this.scatters.length) this.#build(code, constellations);
      else if (this.section.dataset.state !== "Live") this.clear();
      constellations.forEach(({ points }, i) => this.scatters[i].add(points));
      this.channel.update(channel, rate);
    } else if (this.section.dataset.state !== "Live" && d.live) {
      this.clear();
    } else if (!this.channel.curves.length) {
      this.channel.update({ note: "no frame yet", frequency_hz: [], paths_db: [], combined_db: [] }, rate);
    }
    this.spectrum.update(d.samples?.spectra_db, rate, now);
    this.#samples = d.samples ?? this.#samples;
    if (now - this.#meteredAt > meterPeriod || finished) {
      this.meters.show({ ...d, samples: this.#samples });
      this.history.add(d, now);
      this.#meteredAt = now;
    }
    this.setState(d.live ? "Live" : "No signal");
  }

  /** Drops the points and the channel, which no longer describe the link. */
  clear() {
    for (const scatter of this.scatters) scatter.clear();
    this.channel.show([]);
  }

  /** @param {string} state */
  setState(state) {
    if (state === this.section.dataset.state) return;
    this.section.dataset.state = state;
    this.stamp.hidden = state === "Live";
    setText(this.stamp, state);
    // Without a signal, the spectrum and the history are still live.
    this.section.classList.toggle("stale", state === "Disconnected" || state === "Finished");
    for (const part of [this.grid, this.channel.figure]) part.classList.toggle("stale", state === "No signal");
  }

  graphs() {
    return [...this.scatters, this.channel, this.spectrum, this.spectrum.waterfall, ...this.history.charts];
  }

  remove() {
    for (const graph of this.graphs()) graph.remove();
    this.section.remove();
  }
}
