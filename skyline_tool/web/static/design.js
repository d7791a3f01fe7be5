// The assay, designed again whenever a field changes.
import { $, $$, debounced, element, fillList, plot, showResult } from "./dom.js";
import { announceChange, explained, fieldOf, setFiles, valuesOf } from "./form.js";
import { address, post, runJob } from "./server.js";
import { refresh } from "./table.js";

export const form = $("#view-design");
let latest = 0;
let designedFor = null;

function markStale(stale) {
  form.classList.toggle("stale", stale);
  $("#lists").closest("section").inert = stale;
}

async function design() {
  const values = valuesOf(form);
  const request = ++latest;
  const hasTargets = values.inputs.length || values.proteins.trim() || values.library.length;
  $("#welcome").hidden = Boolean(hasTargets);
  designedFor = JSON.stringify(values);
  await explained(form, async () => {
    if (!hasTargets) return [...$$(".result", form), $("#calibration")].forEach((part) => (part.hidden = true));
    const job = await runJob("design", values).catch((error) => {
      if (request === latest) throw error;
    });
    if (request !== latest) return;
    if (job) return show(job, request);
    designedFor = null;
    $(".error.general", form).textContent = "Cancelled. Change a field, or press Enter in one, to design again.";
  });
}

async function show({ result, warnings }, request) {
  showResult(form, result.headline, warnings);
  $("#comparison").textContent = result.comparison;
  $("#command").textContent = result.command;
  fillList($("#notes"), result.notes);
  $("#lists").replaceChildren(
    ...result.lists.map((name) =>
      element("a", { class: "button primary", href: address(`lists/${name}`), download: name }, `Download ${name}`)));
  $("#calibration").hidden = !result.figures.calibration;
  for (const [name, figure] of Object.entries(result.figures)) if (figure) plot($(`#plot-${name}`), figure);
  Plotly.purge($("#plot-outlook"));
  markStale(JSON.stringify(valuesOf(form)) !== designedFor);
  await refresh();
  const outlook = request === latest && (await runJob("outlook", {}, { silent: true }).catch(() => null));
  if (outlook && request === latest) plot($("#plot-outlook"), outlook.result.figure);
}

const designSoon = debounced(design, 150);

function edited() {
  if (JSON.stringify(valuesOf(form)) === designedFor) return;
  markStale(true);
  designSoon();
}

// Numbers follow the keys. Names wait until the field is left, as half a name is a wrong name.
form.addEventListener("input", ({ target }) => target.closest(".knobs") && edited());
form.addEventListener("change", ({ target }) => target.name && edited());
form.addEventListener("edited", edited);
form.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.name && edited());
form.addEventListener("submit", (event) => event.preventDefault());

export function useFiles(filesByOption) {
  for (const [name, files] of Object.entries(filesByOption)) setFiles(fieldOf(form, name), files);
  announceChange(form);
}

$("#example").addEventListener("click", () =>
  explained(form, async () => {
    for (const name of ["proteins", "pin", "ban", "organism"]) $(`#design-${name}`).value = "";
    useFiles(await post("example"));
  }));

$("#defaults").addEventListener("click", () => {
  for (const [name, value] of Object.entries(JSON.parse($("#default-values").textContent))) {
    const input = $(`#design-${name}`);
    if (input.type === "checkbox") input.checked = value;
    else if (input.name && input.type !== "textarea") input.value = value ?? "";
  }
  edited();
});

$("#everything").addEventListener("click", () =>
  explained(form, async () => {
    const job = await runJob("everything");
    if (job) element("a", { href: address(`files/${job.result.zip.id}`), download: job.result.zip.name }).click();
  }));

export const start = edited;
