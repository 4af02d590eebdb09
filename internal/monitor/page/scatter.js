import { Graph, colours } from "./graph.js";

const reach = 1.7;
const kept = 12; // batches of points, after which they have faded
const fade = 0.22;

/** A constellation whose points fade as newer ones arrive. */
export class Scatter extends Graph {
  /** @type {number[][]} */
  batches = [];
  margin = { left: 20, bottom: 18 };
  square = true;

  /**
   * @param {Element} parent
   * @param {Pick<Constellation, "name" | "note" | "axes" | "ideal">} constellation
   */
  constructor(parent, { name, note, axes, ideal }) {
    super(parent, name, note);
    this.ideal = ideal;
    this.colour = name.startsWith("Antenna") ? colours.series[0] : colours.main;
    this.setAxes({ label: axes[0], min: -reach, max: reach }, { label: axes[1], min: -reach, max: reach });
  }

  /** @param {number[]} points */
  add(points) {
    this.batches = [...this.batches.slice(1 - kept), points];
    this.#paint(points);
  }

  clear() {
    this.batches = [];
    this.redraw();
  }

  /** @param {number[]} points */
  #paint(points) {
    const { pen, box } = this;
    const size = box.width > 220 ? 1.8 : 1.3;
    pen.globalCompositeOperation = "destination-out";
    pen.globalAlpha = fade;
    pen.fillRect(box.left, box.top, box.width, box.height);
    pen.globalCompositeOperation = "lighter";
    pen.globalAlpha = 0.8;
    pen.fillStyle = this.colour;
    for (let i = 0; i < points.length; i += 2) {
      pen.fillRect(this.toX(points[i]) - size / 2, this.toY(points[i + 1]) - size / 2, size, size);
    }
  }

  redraw() {
    super.redraw();
    for (const points of this.batches) this.#paint(points);
  }

  drawAxes() {
    super.drawAxes();
    const { overlay: pen, ideal } = this;
    const arm = Math.min(4, this.box.width / 64, this.box.width / Math.sqrt(ideal.length) / 9);
    const marks = new Path2D();
    for (let i = 0; i < ideal.length; i += 2) {
      const [x, y] = [this.toX(ideal[i]), this.toY(ideal[i + 1])];
      marks.rect(x - arm, y - 0.5, 2 * arm, 1);
      marks.rect(x - 0.5, y - arm, 1, 2 * arm);
    }
    if (arm > 2.5) {
      pen.strokeStyle = "#080c10";
      pen.lineWidth = 1.5;
      pen.stroke(marks);
    }
    pen.fillStyle = colours.accent;
    pen.fill(marks);
  }

  rows() {
    const pairs = (/** @type {string} */ name, /** @type {number[]} */ points) =>
      Array.from({ length: points.length / 2 }, (_, i) => [name, points[2 * i], points[2 * i + 1]]);
    return [...pairs("points", this.batches.flat()), ...pairs("ideal", this.ideal)];
  }
}
