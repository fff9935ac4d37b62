// The page works without this script. It adds dropping files, progress without a reload, and drafts that outlast one.
"use strict";

const POLL_MILLISECONDS = 500;
const root = document.documentElement;

// Files are read as soon as they are dropped anywhere on the page, or chosen.
function acceptFiles(form) {
  const input = form.querySelector("input[type=file]");
  function send() {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const isTooLarge = bytes > Number(form.dataset.mostBytes);
    form.querySelector("[data-too-large]").hidden = !isTooLarge;
    if (input.files.length && !isTooLarge) form.requestSubmit();
  }
  input.addEventListener("change", send);
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    root.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => root.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    root.classList.remove("dragging");
    input.files = event.dataTransfer.files;
    send();
  });
}

function addRow(form) {
  const rows = form.querySelector("[data-rows]");
  const row = rows.lastElementChild.cloneNode(true);
  for (const input of row.querySelectorAll("input")) input.value = input.defaultValue = "";
  rows.append(row);
  return row;
}

// What is typed into a form is kept in the tab until the form is sent. From then on, the server has it.
function keepDraft(form) {
  const key = `${location.pathname}${location.search}#${form.id}`;
  const fields = () => [...form.querySelectorAll("input[name], select[name]")];
  const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value);
  const asSent = JSON.stringify(fields().map((field) => [field.name, valueOf(field)]));

  const draft = JSON.parse(sessionStorage.getItem(key));
  if (draft && draft.asSent === asSent) {
    while (fields().length < draft.values.length) addRow(form);
    fields().forEach((field, index) => {
      field[field.type === "checkbox" ? "checked" : "value"] = draft.values[index];
    });
    noteChange(form);
  }
  form.addEventListener("input", () => {
    sessionStorage.setItem(key, JSON.stringify({ asSent, values: fields().map(valueOf) }));
    noteChange(form);
  });
  form.addEventListener("submit", () => sessionStorage.removeItem(key));
}

// After a change of the settings, the files must be read again before their reading can be confirmed.
function noteChange(form) {
  const confirm = form.querySelector("[data-unless-changed]");
  if (!confirm) return;
  confirm.disabled = true;
  confirm.classList.remove("primary");
  form.querySelector("#read-again").classList.add("primary");
}

// While a run is busy, its progress is shown. Its part of the page is fetched again only when there is more to show.
async function follow() {
  const live = document.querySelector("[data-busy]");
  if (!live) return;
  try {
    const response = await fetch(live.dataset.busy);
    const runs = response.ok ? await response.json() : {};
    const shownVersions = [...new URLSearchParams(live.dataset.live)];
    const isCurrent = shownVersions.every(([number, version]) => runs[number]?.version === version);
    if (isCurrent) Object.entries(runs).forEach(showProgress);
    else await renew(live);
    document.getElementById("offline").hidden = true;
  } catch {
    document.getElementById("offline").hidden = false;
  }
  setTimeout(follow, POLL_MILLISECONDS);
}

function showProgress([number, run]) {
  const shown = document.getElementById(`progress-${number}`);
  if (!shown) return;
  const bar = shown.querySelector("progress");
  if (run.done === null) bar.removeAttribute("value");
  else bar.value = run.done;
  const words = shown.querySelector("[role=status]");
  if (words.textContent !== run.activity) words.textContent = run.activity;
}

// The focus stays, and so does the place to which a wide table was scrolled.
async function renew(live) {
  const response = await fetch(location.href);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page.querySelector("[data-live]");
  if (!fresh) return location.assign(location.pathname);
  const focused = live.contains(document.activeElement) && document.activeElement.id;
  const scrolled = live.querySelector(".scroll")?.scrollLeft;
  live.replaceWith(fresh);
  if (scrolled) fresh.querySelector(".scroll").scrollLeft = scrolled;
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

// A double click must not add a scenario twice, nor turn "Stop" into "Stop at once".
function ignoreSecondClick(event) {
  if (event.detail > 1 && event.target.closest("button:not([type=button])")) event.preventDefault();
}

root.classList.add("scripted");
document.querySelectorAll("form[data-drop]").forEach(acceptFiles);
document.querySelectorAll("form[data-keep]").forEach(keepDraft);
for (const button of document.querySelectorAll("[data-add-row]")) {
  button.addEventListener("click", () => addRow(button.form).querySelector("input").focus());
}
document.querySelector("#comparison .scroll")?.scrollBy(1e6, 0); // The newest scenario stands last.
document.addEventListener("click", ignoreSecondClick);
document.addEventListener("submit", () => root.classList.add("sending"));
window.addEventListener("pageshow", () => root.classList.remove("sending"));
setTimeout(follow, POLL_MILLISECONDS);
