// Talking to Skypick.
import { $ } from "./dom.js";

const token = new URLSearchParams(location.search).get("token");
const progress = $("#progress");

export const address = (path, query = {}) =>
  `/api/${path}?${new URLSearchParams({ ...query, token })}`;

export class Refusal extends Error {
  constructor({ message, option }) {
    super(message);
    this.option = option;
  }
}

export async function ask(path, query = {}, options = {}) {
  const response = await fetch(address(path, query), options).catch(() => {
    throw new Refusal({ message: "Skypick does not answer. Start it again." });
  });
  const answer = await response.json().catch(() => ({ message: response.statusText }));
  if (!response.ok) throw new Refusal(answer);
  return answer;
}

export const post = (path, body = {}) =>
  ask(path, {}, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

function showProgress(task, share, cancel) {
  $("span", progress).textContent = task;
  if (share === null) $("progress", progress).removeAttribute("value");
  else $("progress", progress).value = share;
  $("button", progress).onclick = cancel;
  progress.hidden = false;
}

export async function upload(file) {
  const stopper = new AbortController();
  showProgress(`Reading ${file.name}`, null, () => stopper.abort());
  try {
    return await ask("files", { name: file.name }, { method: "POST", body: file, signal: stopper.signal });
  } catch (error) {
    if (stopper.signal.aborted) return null;
    throw error;
  } finally {
    progress.hidden = true;
  }
}

/** Resolves to the finished job, or to null if it was cancelled or another took its place. */
export async function runJob(path, body, { silent = false } = {}) {
  const { job } = await post(path, body);
  let cancelled = false;
  const cancel = () => {
    cancelled = true;
    ask(`jobs/${job}`, {}, { method: "DELETE" });
  };
  try {
    while (!cancelled) {
      const state = await ask(`jobs/${job}`);
      if (state.state === "failed") throw new Refusal(state);
      if (state.state !== "running") return state.state === "done" && !cancelled ? state : null;
      if (!silent) showProgress(state.task, state.share, cancel);
    }
    return null;
  } finally {
    if (!silent) progress.hidden = true;
  }
}

export function announcePresence() {
  const stream = new EventSource(address("presence"));
  stream.onopen = () => ($("#gone").hidden = true);
  stream.onerror = () => ($("#gone").hidden = false);
}
