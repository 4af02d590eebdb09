import { add } from "./dom.js";
import { Graph } from "./graph.js";

/** Curves on a pair of axes, with their keys in the caption. */
export class Chart extends Graph {
  /** @type {Curve[]} */
  curves = [];
  /** @type {HTMLElement[]} */
  #keys = [];

  /** @param {Curve[]} curves */
  show(curves) {
    const keyed = curves.filter((curve) => curve.key);
    if (keyed.map((curve) => `━ ${curve.key}`).join() !== this.#keys.map((key) => key.textContent).join()) {
      for (const key of this.#keys) key.remove();
      this.#keys = keyed.map(({ key, colour }) => {
        const element = add(this.caption, "small", "", `━ ${key}`);
        element.style.color = colour;
        return element;
      });
    }
    this.curves = curves;
    this.redraw();
  }

  redraw() {
    super.redraw();
    const { pen } = this;
    for (const curve of this.curves) {
      pen.beginPath();
      let joined = false;
      curve.y.forEach((value, i) => {
        if (typeof value === "number") {
          const y = this.y.log ? Math.max(Math.log10(value), this.y.min) : value;
          pen[joined ? "lineTo" : "moveTo"](this.toX(curve.x[i]), this.toY(y));
        }
        joined = typeof value === "number";
      });
      pen.strokeStyle = curve.colour;
      pen.lineWidth = curve.width ?? 1.5;
      pen.lineJoin = "round";
      pen.setLineDash(curve.dashed ? [4, 3] : []);
      pen.stroke();
    }
  }

  rows() {
    return this.curves.flatMap(({ name, x, y }) => y.flatMap((value, i) => (typeof value === "number" ? [[name, x[i], value]] : [])));
  }
}

/** The top of a decibel axis. It rises at once and sinks slowly, so that the axis holds still. */
export class Ceiling {
  #peak = -Infinity;

  /** @param {number[][]} curves */
  over(curves) {
    const highest = Math.max(curves.length ? -Infinity : 30, ...curves.map((curve) => Math.max(...curve)));
    this.#peak = Math.max(highest, Math.min(this.#peak - 0.02, highest + 20));
    return 10 * Math.ceil(this.#peak / 10);
  }
}
