// Building the page from data. Text only ever enters as text nodes, so it cannot become markup.

export const $ = (selector, root = document) => root.querySelector(selector);
export const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

export const button = (text, onclick, attributes = {}) =>
  element("button", { type: "button", onclick, ...attributes }, text);

export function fillList(list, lines) {
  list.replaceChildren(...lines.map((line) => element("li", {}, line)));
  list.hidden = !lines.length;
}

export function showResult(form, headline, warnings) {
  const figures = headline.map(([label, value]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value)));
  $(".headline", form).replaceChildren(...figures);
  fillList($(".notice", form), warnings);
  for (const part of $$(".result", form)) part.hidden = false;
}

const drawn = new WeakMap();

export function plot(holder, { data, layout }) {
  // Drawing is the slow part of an update, and most changes leave the calibration as it was.
  const content = JSON.stringify([data, layout]);
  if (holder.data && drawn.get(holder) === content) return;
  drawn.set(holder, content);
  const sized = { ...layout, height: undefined, autosize: true };
  Plotly.react(holder, data, sized, { displayModeBar: false, responsive: true });
}

export function debounced(action, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}
