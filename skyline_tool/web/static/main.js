import { start } from "./design.js";
import { $, $$ } from "./dom.js";
import { enableFiles } from "./form.js";
import { announcePresence } from "./server.js";
import "./skyline.js";
import "./tools.js";

function showView() {
  const name = document.getElementById(`view-${location.hash.slice(1)}`) ? location.hash.slice(1) : "design";
  for (const view of $$(".view")) view.hidden = view.id !== `view-${name}`;
  for (const link of $$(".bar a")) link.removeAttribute("aria-current");
  $(`.bar a[href="#${name}"]`).setAttribute("aria-current", "page");
  dispatchEvent(new Event("resize"));
}

// A file dropped beside its field would replace the page, and lose what was typed.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event.target.type !== "file" && event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
addEventListener("hashchange", showView);
$$("[data-files]").forEach(enableFiles);
showView();
announcePresence();
start();
