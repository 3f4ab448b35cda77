// Conveniences only: every page works without this file.
"use strict";

// A reload would cancel a link that has just been followed.
let leaving = false;
window.addEventListener("beforeunload", () => { leaving = true; });
window.addEventListener("pageshow", () => { leaving = false; });

async function followChecks() {
  const section = document.querySelector("[data-poll]");
  if (!section) return;
  try {
    const response = await fetch(section.dataset.poll, { redirect: "error" });
    if (response.ok) section.outerHTML = await response.text();
    // A finished run can move the case on, so the whole page is out of date.
    if (!document.querySelector("[data-poll]")) return leaving || location.reload();
  } catch {
    // The server may be restarting.
  }
  setTimeout(followChecks, 1000);
}

// Shows only the fields that suit the row's first choice, such as SRT or headway.
function fitRow(row) {
  const kind = row.querySelector("select")?.value;
  for (const field of row.querySelectorAll("[data-shown-for]")) {
    field.hidden = !field.dataset.shownFor.split(" ").includes(kind);
    for (const input of field.querySelectorAll("input, select, textarea")) input.disabled = field.hidden;
  }
}

function setUpRows(list) {
  const template = list.querySelector("template");
  const add = list.querySelector("[data-add]");
  const rows = () => [...list.querySelectorAll(":scope > .row")];
  let next = rows().length;
  const refresh = () => rows().forEach((row, index) => {
    row.querySelector("[data-number]").textContent = index + 1;
    row.querySelector("[data-remove]").hidden = false;
    fitRow(row);
  });
  list.querySelector("[data-spare]").remove();
  add.hidden = false;
  add.addEventListener("click", () => {
    template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__index__", next++));
    refresh();
    rows().at(-1).querySelector("input, select").focus();
  });
  list.addEventListener("click", (event) => {
    if (!event.target.matches("[data-remove]")) return;
    event.target.closest(".row").remove();
    refresh();
    add.focus();
  });
  list.addEventListener("change", refresh);
  refresh();
}

// Stops a second click from sending twice, and a file that is too big from being uploaded just to be refused.
function guardForm(form) {
  const megabytes = (file) => file.size / 2 ** 20;
  let sent = false;
  window.addEventListener("pageshow", () => { sent = false; });
  form.addEventListener("change", (event) => event.target.setCustomValidity?.(""));
  form.addEventListener("submit", (event) => {
    let total = 0;
    for (const input of form.querySelectorAll("input[type=file]")) {
      const large = [...input.files].find((file) => megabytes(file) > input.dataset.maxMb);
      total += [...input.files].reduce((sum, file) => sum + megabytes(file), 0);
      if (large || total > form.dataset.maxMb - 5) {
        input.setCustomValidity(large
          ? `${large.name} is over the limit of ${input.dataset.maxMb} MB.`
          : `Together these files are over the limit of ${form.dataset.maxMb} MB.`);
        input.reportValidity();
        return event.preventDefault();
      }
    }
    if (sent) event.preventDefault();
    sent = true;
  });
}

// On a narrow screen, opens a train graph at its subject and keeps the place names in view.
function steadyGraph(graph) {
  const box = graph.parentElement;
  const places = graph.querySelector(".places");
  box.addEventListener("scroll", () => {
    const scale = graph.viewBox.baseVal.width / graph.clientWidth;
    places.setAttribute("transform", `translate(${box.scrollLeft * scale})`);
  });
  const subject = graph.querySelector(".mark") ?? graph.querySelector(".highlighted");
  if (subject) box.scrollLeft = subject.getBoundingClientRect().left - places.getBoundingClientRect().right - 50;
}

function tickAll(button) {
  button.hidden = false;
  button.addEventListener("click", () => {
    for (const box of button.form.elements) box.checked = true;
  });
}

setTimeout(followChecks, 500);
document.querySelectorAll("[data-tick-all]").forEach(tickAll);
document.querySelectorAll(".train-graph").forEach(steadyGraph);
document.querySelectorAll("[data-rows]").forEach(setUpRows);
document.querySelectorAll("form[data-max-mb]").forEach(guardForm);
