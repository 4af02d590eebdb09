import { add, penOf, setText } from "./dom.js";

export const colours = {
  main: "#4fd6c8",
  accent: "#f2b94b",
  bright: "#f1f5f9",
  series: ["#5aa9ff", "#e58ad8", "#9bd86b", "#ff9668"],
};

/**
 * Round values along an axis, at most about so many.
 * @param {Axis} axis
 * @param {number} count
 */
function ticks({ min, max, log }, count) {
  const rough = (max - min) / Math.max(count, 2);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(log ? 1 : 0, decade * ([1, 2, 5].find((m) => m * decade >= rough) ?? 10));
  const first = Math.ceil(min / step);
  return Array.from({ length: Math.floor(max / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(6)));
}

/** A captioned screen. Its data lies on one canvas, under another with the axes. */
export class Graph {
  /** @type {Axis} A log axis has its limits as powers of ten. */
  x = { label: "", min: 0, max: 1 };
  /** @type {Axis} */
  y = { label: "", min: 0, max: 1 };
  box = { left: 0, top: 0, width: 0, height: 0 };
  margin = { left: 46, bottom: 30 };
  square = false;
  #size = { width: 0, height: 0, ratio: 0 };

  /**
   * @param {Element} parent
   * @param {string} name
   */
  constructor(parent, name, note = "") {
    this.name = name;
    this.figure = add(parent, "figure");
    this.caption = add(this.figure, "figcaption");
    add(this.caption, "b", "", name);
    this.note = add(this.caption, "small", "note", note);
    this.screen = add(this.figure, "div", "screen");
    this.pen = penOf(add(this.screen, "canvas"));
    this.overlay = penOf(add(this.screen, "canvas"));
    this.pen.canvas.setAttribute("role", "img");
    this.pen.canvas.setAttribute("aria-label", name);
    this.observer = new ResizeObserver(() => this.#resize());
    this.observer.observe(this.screen);
  }

  remove() {
    this.observer.disconnect();
    this.figure.remove();
  }

  /** @param {string} text */
  setNote(text) {
    setText(this.note, text);
  }

  /**
   * @param {Axis} x
   * @param {Axis} y
   */
  setAxes(x, y) {
    const changed = JSON.stringify([x, y]) !== JSON.stringify([this.x, this.y]);
    [this.x, this.y] = [x, y];
    if (this.#size.ratio !== devicePixelRatio) this.#resize();
    else if (changed) this.drawAxes();
  }

  /** @param {number} value */
  toX(value) {
    return this.box.left + (this.box.width * (value - this.x.min)) / (this.x.max - this.x.min);
  }

  /** @param {number} value */
  toY(value) {
    return this.box.top + (this.box.height * (this.y.max - value)) / (this.y.max - this.y.min);
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.screen;
    const { left, bottom } = this.margin;
    this.#size = { width, height, ratio: devicePixelRatio };
    const box = (this.box = { left, top: 8, width: width - left - 9, height: height - bottom - 8 });
    if (this.square) {
      const side = Math.min(box.width, box.height);
      box.left += Math.floor((box.width - side) / 2);
      box.top += Math.floor((box.height - side) / 2);
      box.width = box.height = side;
    }
    for (const pen of [this.pen, this.overlay]) {
      pen.canvas.width = Math.round(width * devicePixelRatio);
      pen.canvas.height = Math.round(height * devicePixelRatio);
      pen.scale(devicePixelRatio, devicePixelRatio);
    }
    this.pen.rect(box.left, box.top, box.width, box.height);
    this.pen.clip();
    this.drawAxes();
    this.redraw();
  }

  drawAxes() {
    const { overlay: pen, x, y } = this;
    const { left, top, width, height } = this.box;
    pen.clearRect(0, 0, this.#size.width, this.#size.height);
    pen.font = `10px ${getComputedStyle(this.screen).fontFamily}`;
    pen.textBaseline = "middle";
    const rule = (/** @type {number[]} */ ...[x0, y0, w, h]) => {
      pen.fillStyle = "#8c9bab26";
      pen.fillRect(Math.round(x0), Math.round(y0), w, h);
      pen.fillStyle = "#8c9bab";
    };
    pen.textAlign = "center";
    for (const value of ticks(x, this.square ? 4 : width / 50)) {
      rule(this.toX(value), top, 1, height);
      pen.fillText(`${value}`.replace("-", "−"), this.toX(value), top + height + 9);
    }
    pen.textAlign = "right";
    for (const value of ticks(y, this.square ? 4 : height / 20)) {
      rule(left, this.toY(value), width, 1);
      pen.fillText((y.log && value ? `1e${value}` : `${y.log ? 1 : value}`).replace("-", "−"), left - 4, this.toY(value));
    }
    pen.strokeStyle = "#33414f";
    pen.lineWidth = 1;
    pen.strokeRect(left + 0.5, top + 0.5, width, height);
    if (this.square) {
      pen.fillText(x.label, left + width, top + height + 9);
      pen.fillText(y.label, left - 4, top + 3);
      return;
    }
    pen.textAlign = "center";
    pen.fillText(x.label, left + width / 2, top + height + 22);
    pen.save();
    pen.translate(9, top + height / 2);
    pen.rotate(-Math.PI / 2);
    pen.fillText(y.label, 0, 0);
    pen.restore();
  }

  /** Draws the data again, from nothing. */
  redraw() {
    this.pen.clearRect(0, 0, this.#size.width, this.#size.height);
  }

  /** @returns {Row[]} series, x and y of what is shown */
  rows() {
    return [];
  }
}
