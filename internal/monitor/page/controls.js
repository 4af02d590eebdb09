import { byId, setText } from "./dom.js";

const form = /** @type {HTMLFormElement} */ (byId("controls"));
const fields = /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ ([...form.elements]);

/** @type {LinkControls | undefined} */
let shown;
let requests = Promise.resolve();

/** @param {HTMLInputElement | HTMLSelectElement} field */
function restore(field) {
  const value = shown?.settings[field.name];
  if (field instanceof HTMLInputElement && field.type === "checkbox") field.checked = value === true;
  else field.value = String(value);
}

/**
 * Shows the settings in force, and reports whether they are new.
 * @param {LinkControls | undefined} controls
 */
export function showControls(controls) {
  if (JSON.stringify(controls) === JSON.stringify(shown)) return false;
  const before = shown;
  shown = controls;
  form.hidden = !controls;
  for (const field of fields) {
    const choices = controls?.choices[field.name];
    const newChoices = choices && choices.join() !== before?.choices[field.name].join();
    if (newChoices) field.replaceChildren(...choices.map((name) => new Option(name)));
    if (newChoices || controls?.settings[field.name] !== before?.settings[field.name]) restore(field);
  }
  return true;
}

/**
 * @param {HTMLInputElement | HTMLSelectElement} field
 * @returns {Promise<string | undefined>} why the field's value is impossible
 */
async function send(field) {
  if (!field.checkValidity()) return field.validationMessage;
  const value = field instanceof HTMLSelectElement ? field.value : field.type === "checkbox" ? field.checked : field.valueAsNumber;
  try {
    const body = JSON.stringify({ [field.name]: value });
    const response = await fetch("settings", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    return response.ok ? (await response.json()).error : await response.text();
  } catch {
    return "The link cannot be reached.";
  }
}

form.addEventListener("submit", (event) => event.preventDefault());
for (const field of fields) {
  field.addEventListener("change", () => {
    requests = requests.then(async () => {
      const error = await send(field);
      setText(byId("error"), error ?? "");
      if (error) restore(field);
    });
  });
}
