// The table of peptides and proteins, and the peptide that is picked in it.
import { $, $$, button, debounced, element, plot } from "./dom.js";
import { announceChange } from "./form.js";
import { ask } from "./server.js";

const fixed = (digits) => (value) => (value === null ? "" : value.toFixed(digits));
const words = (status) => status.replace("_", " ");
const TABLES = {
  peptides: {
    statuses: ["selected", "no_capacity", "not_needed", "excluded"],
    columns: [
      ["protein", "Protein"], ["peptide", "Peptide"], ["rank", "Rank", fixed(0)], ["score", "Score", fixed(2)],
      ["charge", "z", fixed(0)], ["rt", "Time", fixed(1)], ["flags", "Flags"], ["status", "Status"], ["reason", "Reason"],
    ],
  },
  proteins: {
    statuses: ["complete", "too_few", "missing"],
    columns: [
      ["protein", "Protein"], ["gene", "Gene"], ["selected", "Selected", fixed(0)],
      ["candidates", "Candidates", fixed(0)], ["status", "Status"], ["reason", "Reason"],
    ],
  },
};
const [kind, status, search] = ["kind", "status", "search"].map((name) => $(`#table-${name}`));
const view = { sort: "", descending: false, offset: 0, size: 0, picked: null, request: 0 };

const marked = (name) => $(`#design-${name}`).value.split(/[\s,;]+/).filter(Boolean);

function toggleMark(name, peptide) {
  const wasMarked = marked(name).includes(peptide);
  for (const list of ["pin", "ban"]) {
    const kept = marked(list).filter((other) => other !== peptide);
    $(`#design-${list}`).value = (list === name && !wasMarked ? [...kept, peptide] : kept).join("\n");
  }
  announceChange($(`#design-${name}`));
}

function cell(row, [name, , format]) {
  const value = row[name];
  if (format) return element("td", { class: "number" }, format(value));
  if (name === "status") return element("td", {}, element("span", { class: `status ${value}` }, words(value)));
  let content = value;
  if (name === "peptide") content = button(value, () => pick(row), { id: `pick-${row.row}` });
  else if (name === "protein") content = kind.value === "peptides" ? row.gene || value : button(value, () => openProtein(value));
  return element("td", { class: name, title: value }, content);
}

function marks(row) {
  const mark = (name, text) =>
    button(text, () => toggleMark(name, row.peptide), {
      id: `${name}-${row.row}`,
      "aria-pressed": marked(name).includes(row.peptide),
      "aria-label": `${text} ${row.peptide}`,
    });
  return element("td", {}, mark("pin", "Pin"), mark("ban", "Ban"));
}

function header([name, title, format]) {
  const sort = () => refresh({ sort: name, descending: view.sort === name && !view.descending, offset: 0 });
  const order = view.sort !== name ? undefined : view.descending ? "descending" : "ascending";
  return element("th", { class: format && "number", "aria-sort": order }, button(title, sort, { id: `sort-${name}` }));
}

export async function refresh(change = {}) {
  Object.assign(view, change);
  const request = ++view.request;
  const query = { search: search.value, status: status.value, sort: view.sort, offset: view.offset };
  const page = await ask(`rows/${kind.value}`, { ...query, descending: view.descending ? "1" : "" }).catch(() => null);
  if (!page || request !== view.request) return;
  Object.assign(view, { offset: page.offset, size: page.size });
  const { columns } = TABLES[kind.value];
  const isPeptides = kind.value === "peptides";
  const focused = document.activeElement.id;
  $("#table thead").replaceChildren(
    element("tr", {}, ...columns.map(header), ...(isPeptides ? [element("th", {}, "Steer")] : [])));
  $("#table tbody").replaceChildren(
    ...page.rows.map((row) =>
      element("tr", { "data-row": row.row }, ...columns.map((column) => cell(row, column)), ...(isPeptides ? [marks(row)] : []))));
  document.getElementById(focused)?.focus({ preventScroll: true });
  const last = page.offset + page.rows.length;
  $("#table-place").textContent = page.total ? `${page.offset + 1}–${last} of ${page.total.toLocaleString("en")}` : "No rows";
  $("#table-back").disabled = page.offset === 0;
  $("#table-on").disabled = last >= page.total;
  $("#detail").hidden = !isPeptides || !page.total;
  if (isPeptides && page.total) await pick(page.rows.find((row) => row.peptide === view.picked) ?? page.rows[0]);
}

async function pick(row) {
  view.picked = row.peptide;
  for (const line of $$("#table tbody tr")) line.toggleAttribute("aria-current", line.dataset.row === String(row.row));
  const detail = await ask(`peptides/${row.row}`).catch(() => null);
  if (detail?.peptide !== view.picked) return;
  const facts = [row.mz && `m/z ${row.mz.toFixed(4)}`, row.rt_source && `time: ${row.rt_source}`,
    row.score_source && `score: ${row.score_source}`, row.injection && `injection ${row.injection}`];
  $("#detail-title").textContent = `${detail.peptide} in ${detail.protein}`;
  $("#detail-notes").textContent = [...facts.filter(Boolean), ...detail.notes].join(" · ");
  const runs = detail.coverage ?? [["", "Give a proteome to see the sequence coverage."]];
  $("#detail-sequence").replaceChildren(...runs.map(([state, text]) => element("span", { class: state }, text)));
  $("#detail-sequence").scrollTop = ($("#detail-sequence .current")?.offsetTop ?? 0) - 80;
  $("#detail-key").hidden = !detail.coverage;
  $("#detail-source").textContent = detail.source;
  $("#plot-spectrum").hidden = !detail.spectrum;
  if (detail.spectrum) plot($("#plot-spectrum"), detail.spectrum);
}

function offerStatuses() {
  const options = TABLES[kind.value].statuses.map((name) => element("option", { value: name }, words(name)));
  status.replaceChildren(element("option", { value: "" }, "Any status"), ...options);
}

function switchTable() {
  offerStatuses();
  refresh({ sort: "", offset: 0 });
}

function openProtein(protein) {
  kind.value = "peptides";
  search.value = protein;
  switchTable();
}

offerStatuses();
kind.addEventListener("change", switchTable);
status.addEventListener("change", () => refresh({ offset: 0 }));
search.addEventListener("input", debounced(() => refresh({ offset: 0 }), 150));
$("#table-back").addEventListener("click", () => refresh({ offset: Math.max(view.offset - view.size, 0) }));
$("#table-on").addEventListener("click", () => refresh({ offset: view.offset + view.size }));
