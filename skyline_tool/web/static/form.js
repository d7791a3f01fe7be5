// Reading a form, its files, and showing errors beside their fields.
import { $, $$, button, element } from "./dom.js";
import { Refusal, upload } from "./server.js";

export const fieldOf = (form, name) => $(`[data-field="${name}"]`, form);
const filesOf = (field) => JSON.parse(field.dataset.files);

export function setFiles(field, files) {
  field.dataset.files = JSON.stringify(files);
  const chips = files.map((file) => {
    const remove = () => {
      setFiles(field, files.filter((other) => other !== file));
      $("input", field).focus();
      announceChange(field);
    };
    return element("li", {}, file.name, button("✕", remove, { "aria-label": `Remove ${file.name}` }));
  });
  $(".chips", field).replaceChildren(...chips);
}

export const announceChange = (field) => field.dispatchEvent(new Event("edited", { bubbles: true }));

export function enableFiles(field) {
  const input = $("input", field);
  setFiles(field, filesOf(field));
  for (const event of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(event, () => input.parentNode.classList.toggle("over", event === "dragenter"));
  }
  input.addEventListener("change", () =>
    explained(input.form, async () => {
      const chosen = [...input.files];
      input.value = "";
      for (const file of chosen) {
        const stored = await upload(file);
        if (stored) setFiles(field, [...(input.multiple ? filesOf(field) : []), stored]);
      }
      announceChange(field);
    }));
}

export function valuesOf(form) {
  const values = {};
  for (const field of $$("[data-field]", form)) {
    const input = $("input, select, textarea", field);
    if (field.dataset.files) values[field.dataset.field] = filesOf(field).map((file) => file.id);
    else values[field.dataset.field] = input.type === "checkbox" ? input.checked : input.value;
  }
  return values;
}

/** Run an action; if Skypick refuses, say why at the field that would cure it. */
export async function explained(form, action) {
  for (const old of $$(".error", form)) old.textContent = "";
  for (const old of $$("[aria-invalid]", form)) old.removeAttribute("aria-invalid");
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const field = error.option && fieldOf(form, error.option);
    const general = $(".error.general", form);
    if (field) {
      $("input, select, textarea", field).setAttribute("aria-invalid", "true");
      field.closest("details")?.setAttribute("open", "");
    }
    // The knobs are too narrow for a sentence, and the general message stands right below them.
    const place = field && !field.closest(".knobs") ? $(".error", field) : general;
    place.textContent = error.message;
    if (place !== general) general.textContent = `See “${$("label", field).textContent.trim()}”.`;
  }
}
