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
    if (!document.querySelector("[data-poll]")) {
      if (!leaving) location.reload();
      return;
    }
  } catch {
    // The server may be restarting.
  }
  setTimeout(followChecks, 1000);
}

// The inputs that a condition names. A star stands for any row. A row is in use once something is typed in it.
function inputsNamed(form, name) {
  const [start, end] = name.split("*");
  if (end) return form.querySelectorAll(`[name^="${start}"][name$="${end}"]`);
  const named = form.elements.namedItem(name);
  if (named && named.type !== "file") return named instanceof RadioNodeList ? named : [named];
  return document.getElementById(`field-${name}`)?.querySelectorAll("input, textarea") ?? [];
}

function answersTo(form, name) {
  return [...inputsNamed(form, name)]
    .filter((input) => !input.disabled && (input.checked || !["checkbox", "radio"].includes(input.type)))
    .map((input) => (input.type === "checkbox" && !input.hasAttribute("value") ? "True" : input.value.trim()))
    .filter(Boolean);
}

// The same judgements as consultations/forms/conditions.py.
const CONDITIONS = {
  when: (answers, values) => answers.some((answer) => !values.length || values.includes(answer)),
  unless: (answers, values) => !CONDITIONS.when(answers, values),
  omits: (answers, values) => answers.length > 0 && !values.every((value) => answers.includes(value)),
  noLaterThan: (answers, [last]) => answers.some((answer) => answer <= last),
};

function holds(form, { name, test, values, anyOf }) {
  if (anyOf) return anyOf.some((condition) => holds(form, condition));
  return CONDITIONS[test](answersTo(form, name), values);
}

// A hidden input is disabled, so that it is not sent. It keeps what was typed, in case it is shown again.
function showOnly(element, isShown) {
  if (element.hidden !== isShown) return;
  element.hidden = !isShown;
  const inputs = element.matches("option") ? [element] : element.querySelectorAll("input, select, textarea");
  for (const input of inputs) {
    input.disabled = input.closest("[data-shown-for][hidden], .option[hidden], option[hidden]") !== null;
  }
}

// A field that came back with an error stays in view until the answer that it depends on is changed.
function fitField(form, field) {
  const applies = holds(form, JSON.parse(field.dataset.shownFor));
  if (applies || !field.querySelector(".field-error")) field.dataset.mayHide = "yes";
  showOnly(field, applies || !field.dataset.mayHide);
}

function fitOptions(form, field) {
  const conditions = JSON.parse(field.dataset.optionsShownFor);
  const options = [...field.querySelectorAll("input, option")];
  const boxOf = (option) => option.closest(".option") ?? option;
  for (const option of options.filter((each) => Object.hasOwn(conditions, each.value))) {
    showOnly(boxOf(option), holds(form, conditions[option.value]));
    if (option.selected && option.hidden) option.closest("select").selectedIndex = 0;
  }
  if (!field.dataset.shownFor) field.hidden = options.every((option) => boxOf(option).hidden);
}

// Shows only what the answers so far make relevant. Each field comes after the one that it depends on.
function fitForm(form) {
  for (const field of form.querySelectorAll("[data-shown-for], [data-options-shown-for]")) {
    if (field.dataset.shownFor) fitField(form, field);
    if (field.dataset.optionsShownFor) fitOptions(form, field);
  }
  for (const mark of form.querySelectorAll("[data-needed-when]")) {
    const condition = JSON.parse(mark.dataset.neededWhen);
    const isUndecided = condition.values.length > 0 && !answersTo(form, condition.name).length;
    mark.hidden = isUndecided || holds(form, condition);
  }
}

function followAnswers(form) {
  for (const name of ["input", "change"]) form.addEventListener(name, () => fitForm(form));
  window.addEventListener("pageshow", () => fitForm(form));
  fitForm(form);
}

function setUpRows(list) {
  const template = list.querySelector("template");
  const add = list.querySelector("[data-add]");
  const rows = () => [...list.querySelectorAll(":scope > .row")];
  let next = rows().length;
  const refresh = () => {
    rows().forEach((row, index) => {
      row.querySelector("[data-number]").textContent = index + 1;
      row.querySelector("[data-remove]").hidden = false;
    });
    fitForm(list.form);
  };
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
document.querySelectorAll("form").forEach(followAnswers);
document.querySelectorAll("form[data-max-mb]").forEach(guardForm);
