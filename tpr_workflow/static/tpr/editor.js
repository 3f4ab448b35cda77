// Works the train editor's grid by keyboard, and has the server follow each change. Without it, "Update" does that.
"use strict";

{
  const form = document.getElementById("editor");
  const grid = form.querySelector(".grid tbody");
  const bar = form.querySelector(".editor-bar");
  const HALF_MINUTE = 30;
  const DAY = 86400;

  // Settles once the page shows the server's answer to every change so far.
  let following = null;
  let changedAgain = false;
  let removing = null;
  let sent = false;

  const inputs = () => [...form.querySelectorAll("input:not([type=hidden]), select, textarea")];

  function valueOf(input) {
    if (input.type !== "checkbox") return input.value;
    return input.checked ? "on" : "";
  }

  // A cell is known by its place and column, because its name changes when a row is added or removed above it.
  function identity(input) {
    const row = input.closest("[data-key]");
    return row ? `${row.dataset.key} ${input.parentElement.className}` : input.name;
  }

  function setValue(input, value) {
    if (input.type === "checkbox") input.checked = Boolean(value);
    else if (input.value !== value) input.value = value;
  }

  function preparePlaces() {
    const places = [...grid.querySelectorAll(".place > input")];
    places.forEach((input, index) => {
      input.dataset.places = grid.dataset.placesAt;
      input.dataset.near = (places[index - 1] ?? places[index + 1]).value;
    });
    form.elements.new_calls.dataset.near = places.at(-1).value;
  }

  function replaceGrid(markup) {
    const focused = grid.contains(document.activeElement) ? document.activeElement : null;
    const was = focused && { cell: identity(focused), row: focused.closest("tr").sectionRowIndex };
    grid.innerHTML = markup;
    preparePlaces();
    if (!was) return;
    const row = grid.rows[Math.min(was.row, grid.rows.length - 1)];
    const input = inputs().find((each) => identity(each) === was.cell) ?? row.querySelector("input");
    input.focus();
    input.select();
  }

  function showNotes(notes) {
    notes.forEach(({ running, severity }, index) => {
      const row = grid.rows[index];
      const tag = document.createElement("a");
      tag.href = "#results";
      tag.className = `tag ${severity}`;
      tag.textContent = severity === "error" ? "Error" : "Warning";
      row.querySelector(".running").textContent = running;
      row.querySelector(".found").replaceChildren(...(severity ? [tag] : []));
    });
  }

  function showStanding(headline, tone, problems) {
    document.getElementById("headline").textContent = headline;
    bar.className = `editor-bar ${tone}`;
    for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
    document.getElementById("live-problems").replaceChildren(...problems.map(({ field, label, message }) => {
      const item = document.createElement("li");
      item.textContent = label ? `${label}: ${message}` : message;
      form.elements.namedItem(field)?.setAttribute("aria-invalid", "true");
      form.elements.namedItem(field)?.closest("details")?.setAttribute("open", "");
      return item;
    }));
  }

  // What was typed while the server was working is kept, and goes with the next change.
  function show(answer, asSent) {
    const typedSince = new Map();
    for (const input of inputs()) {
      if (asSent.get(identity(input)) !== valueOf(input)) typedSince.set(identity(input), valueOf(input));
    }
    const focused = document.activeElement;
    const wasSelected = focused.selectionStart === 0 && focused.selectionEnd === focused.value.length;
    if (answer.grid) replaceGrid(answer.grid);
    for (const input of inputs()) {
      const value = typedSince.get(identity(input)) ?? answer.values[input.name];
      if (value !== undefined) setValue(input, String(value));
    }
    if (wasSelected && focused === document.activeElement) focused.select();
    for (const detail of form.querySelectorAll("[data-classes]")) {
      const isOfItsClass = detail.dataset.classes.includes(form.elements.train.value.slice(0, 1));
      detail.hidden = !isOfItsClass && !detail.querySelector("input").value;
    }
    form.elements.draft.value = answer.draft;
    form.dataset.shape = answer.shape;
    showNotes(answer.notes);
    showStanding(answer.headline, answer.tone, answer.problems);
    document.getElementById("refused").replaceChildren();
    for (const error of form.querySelectorAll(".field > .field-error")) error.remove();
    document.getElementById("results").innerHTML = answer.results;
    document.querySelectorAll(".train-graph").forEach(steadyGraph);
  }

  async function ask() {
    const body = new URLSearchParams(new FormData(form));
    const asSent = new Map(inputs().map((input) => [identity(input), valueOf(input)]));
    const row = [...grid.rows].find((each) => each.dataset.key === removing);
    removing = null;
    body.set("live", form.dataset.shape);
    if (row) body.set("remove", row.sectionRowIndex);
    try {
      const response = await fetch(form.getAttribute("action"), { method: "POST", body, redirect: "error" });
      if (!response.ok) throw new Error(response.statusText);
      show(await response.json(), asSent);
    } catch {
      document.getElementById("results").replaceChildren();
      showStanding("Not checked: the server did not answer. Your train is kept, so try again.", "error", []);
      form.querySelector("[data-without-script]").hidden = false;
    }
  }

  function follow() {
    changedAgain = true;
    following ??= (async () => {
      form.setAttribute("aria-busy", "true");
      while (changedAgain) {
        changedAgain = false;
        await ask();
      }
      form.removeAttribute("aria-busy");
      following = null;
    })();
  }

  function moveBy(input, rows, columns) {
    const cell = input.closest("td");
    let row = cell.parentElement.sectionRowIndex + rows;
    let column = cell.cellIndex + columns;
    for (; grid.rows[row]?.cells[column]; row += rows, column += columns) {
      const next = grid.rows[row].cells[column].querySelector("input");
      if (next) {
        next.focus();
        next.select();
        return true;
      }
    }
    return false;
  }

  // Leaving a cell sends its change. In the last row there is nowhere to go, so the change is sent from here.
  function moveDownOrFollow(input) {
    if (!moveBy(input, 1, 0)) follow();
  }

  function nudge(input, seconds) {
    const time = /^(\d\d):(\d\d)(½?)$/.exec(input.value);
    if (!time) return;
    const [, typedHours, typedMinutes, half] = time;
    const moved = (typedHours * 3600 + typedMinutes * 60 + (half ? HALF_MINUTE : 0) + seconds + DAY) % DAY;
    const twoDigits = (number) => `${Math.floor(number)}`.padStart(2, "0");
    const hours = twoDigits(moved / 3600);
    const minutes = twoDigits((moved / 60) % 60);
    input.value = `${hours}:${minutes}${moved % 60 ? "½" : ""}`;
    input.select();
    follow();
  }

  grid.addEventListener("keydown", (event) => {
    const input = event.target;
    if (!input.matches("input") || event.altKey || event.ctrlKey || event.metaKey) return;
    const isBox = input.type === "checkbox";
    const isTime = input.matches(":is(.arrives, .leaves) > input");
    const key = event.shiftKey && event.key === "Enter" ? "ArrowUp" : event.key;
    if (key === "ArrowUp") moveBy(input, -1, 0);
    else if (key === "ArrowDown") moveBy(input, 1, 0);
    else if (key === "Enter") moveDownOrFollow(input);
    else if (event.shiftKey && key.startsWith("Arrow")) return;
    else if (key === "ArrowLeft" && (isBox || input.selectionStart === 0)) moveBy(input, 0, -1);
    else if (key === "ArrowRight" && (isBox || input.selectionEnd === input.value.length)) moveBy(input, 0, 1);
    else if (isTime && (key === "+" || key === "-")) nudge(input, key === "+" ? HALF_MINUTE : -HALF_MINUTE);
    else return;
    event.preventDefault();
  });

  form.addEventListener("change", (event) => {
    if (event.target.name !== "reasons") follow();
  });
  form.addEventListener("submit", async (event) => {
    const button = event.submitter;
    if (button?.name === "save" && !following && !sent) {
      sent = true;
      return;
    }
    event.preventDefault();
    if (button?.name === "save") {
      await following;
      if (!sent) form.requestSubmit(button);
      return;
    }
    if (button?.name === "remove") removing = button.closest("tr").dataset.key;
    follow();
  });
  window.addEventListener("pageshow", () => { sent = false; });

  for (const element of form.querySelectorAll("[data-with-script]")) element.hidden = false;
  for (const element of form.querySelectorAll("[data-without-script]")) element.hidden = true;
  preparePlaces();
}
