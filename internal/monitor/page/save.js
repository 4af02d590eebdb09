import { penOf } from "./dom.js";

/**
 * @param {Blob} blob
 * @param {string} extension
 */
function download(blob, extension) {
  const href = URL.createObjectURL(blob);
  const time = new Date().toISOString().slice(0, 19).replaceAll(":", "");
  Object.assign(document.createElement("a"), { href, download: `stsdr-${time}Z.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {import("./direction.js").Direction[]} directions */
export function saveCSV(directions) {
  /** @type {Row[]} */
  const rows = directions.flatMap((direction) =>
    direction.graphs().flatMap((graph) => graph.rows().map((row) => [direction.name, graph.name, ...row])),
  );
  const cell = (/** @type {string | number} */ value) => (typeof value === "string" ? `"${value.replaceAll('"', '""')}"` : value);
  const lines = rows.map((row) => `${row.map(cell).join()}\n`);
  download(new Blob(["direction,plot,series,x,y\n", lines.join("")], { type: "text/csv" }), "csv");
}

/** @param {Element} element */
function textOf(element) {
  if (element instanceof HTMLInputElement && element.type === "checkbox") return element.checked ? "on" : "off";
  if (element instanceof HTMLInputElement || element instanceof HTMLSelectElement) return element.value;
  return element.firstChild instanceof Text ? element.firstChild.data.trim() : "";
}

/** Paints the page's boxes, canvases and text, each where it lies. */
export function savePNG() {
  const page = document.body.getBoundingClientRect();
  const scale = devicePixelRatio;
  const pen = penOf(Object.assign(document.createElement("canvas"), { width: page.width * scale, height: page.height * scale }));
  pen.setTransform(scale, 0, 0, scale, -page.x * scale, -page.y * scale);
  pen.textBaseline = "middle";
  for (const element of document.querySelectorAll("body, body :not(button, option)")) {
    const { x, y, width, height } = element.getBoundingClientRect();
    const style = getComputedStyle(element);
    if (!width || !height) continue;
    pen.filter = style.filter;
    pen.fillStyle = style.backgroundColor;
    pen.fillRect(x, y, width, height);
    if (element instanceof HTMLCanvasElement) pen.drawImage(element, x, y, width, height);
    pen.fillStyle = style.color;
    pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    const stacked = style.flexDirection === "column";
    pen.fillText(textOf(element), x + parseFloat(style.paddingLeft), y + (stacked ? 8 : height / 2), width);
  }
  pen.canvas.toBlob((blob) => blob && download(blob, "png"));
}
