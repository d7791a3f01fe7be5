// Scoring, rescoring and validation: files in, a result out.
import { useFiles } from "./design.js";
import { $, $$, button, element, showResult } from "./dom.js";
import { explained, valuesOf } from "./form.js";
import { address, runJob } from "./server.js";

const link = (file, text, attributes) =>
  element("a", { class: "button", href: address(`files/${file.id}`), ...attributes }, text);

function actions({ csv, zip, report, reusable = {} }) {
  const reuse = () => {
    location.hash = "design";
    useFiles(reusable);
  };
  return [
    csv && link(csv, "Download all scores", { download: csv.name }),
    report && link(report, "Open the report", { target: "_blank", rel: "noopener" }),
    zip && link(zip, "Download everything", { download: zip.name }),
    Object.keys(reusable).length && button(`Design with this ${Object.keys(reusable).join(" and ")}`, reuse),
  ].filter(Boolean);
}

function table({ columns, data }) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell ?? "")));
  return element("table", {}, element("thead", {}, line("th", columns)), element("tbody", {}, ...data.map((row) => line("td", row))));
}

for (const form of $$("[data-tool]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    $(".result", form).hidden = true;
    explained(form, async () => {
      const job = await runJob(form.dataset.tool, valuesOf(form));
      if (!job) return;
      showResult(form, job.result.headline, job.warnings);
      $(".toolbar", form).replaceChildren(...actions(job.result));
      $(".scroll", form).replaceChildren(...(job.result.table ? [table(job.result.table)] : []));
      $(".scroll", form).hidden = !job.result.table;
    });
  });
}
