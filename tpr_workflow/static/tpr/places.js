// Completes a place as it is typed, in any input with data-places. With data-several, the one after the last comma.
"use strict";

{
  const list = document.createElement("ul");
  list.id = "place-completions";
  list.className = "completions";
  list.hidden = true;
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", "Places");
  document.querySelector("main").append(list);

  let input = null;
  // Counts the questions put to the server, so that the answer to an outdated one is dropped.
  let asked = 0;

  const earlierPlaces = () => (input.dataset.several ? input.value.split(",").slice(0, -1) : []);
  const beingTyped = () => (input.dataset.several ? input.value.split(",").at(-1) : input.value).trim();
  const chosen = () => list.querySelector("[aria-selected=true]");

  function close() {
    asked += 1;
    list.hidden = true;
    input?.setAttribute("aria-expanded", "false");
    input?.removeAttribute("aria-activedescendant");
  }

  function positionList() {
    if (list.hidden) return;
    const box = input.getBoundingClientRect();
    const fitsBelow = box.bottom + list.offsetHeight <= window.innerHeight || box.top < list.offsetHeight;
    list.style.left = `${Math.max(box.left, 0)}px`;
    list.style.top = `${fitsBelow ? box.bottom : box.top - list.offsetHeight}px`;
    list.style.minWidth = `${Math.min(box.width, 480)}px`;
  }

  function optionFor(place, number) {
    const option = document.createElement("li");
    option.id = `place-completion-${number}`;
    option.textContent = place.label;
    option.setAttribute("role", "option");
    return option;
  }

  async function complete() {
    asked += 1;
    const question = asked;
    const query = new URLSearchParams({ q: beingTyped(), near: earlierPlaces().at(-1) ?? input.dataset.near ?? "" });
    let places = [];
    try {
      const response = await fetch(`${input.dataset.places}?${query}`, { redirect: "error" });
      places = response.ok ? (await response.json()).results : [];
    } catch {
      // What is typed is still read when the form is sent.
    }
    if (question !== asked) return;
    if (!places.length) return close();
    list.replaceChildren(...places.map(optionFor));
    list.hidden = false;
    input.setAttribute("aria-expanded", "true");
    input.removeAttribute("aria-activedescendant");
    positionList();
  }

  function move(step) {
    const options = [...list.children];
    const from = chosen() ? options.indexOf(chosen()) : Math.min(-step, 0);
    const option = options.at((from + step) % options.length);
    chosen()?.removeAttribute("aria-selected");
    option.setAttribute("aria-selected", "true");
    option.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", option.id);
  }

  function take(option) {
    const place = input.dataset.several ? option.textContent.replaceAll(",", "") : option.textContent;
    input.value = [...earlierPlaces().map((earlier) => earlier.trim()), place].join(", ");
    close();
    input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  document.addEventListener("focusin", (event) => {
    if (!event.target.matches("input[data-places]")) return;
    input = event.target;
    input.removeAttribute("list");
    input.setAttribute("role", "combobox");
    input.setAttribute("aria-autocomplete", "list");
    input.setAttribute("aria-controls", list.id);
    input.setAttribute("aria-expanded", "false");
  });
  document.addEventListener("focusout", close);
  document.addEventListener("input", (event) => {
    if (event.target === input) complete();
  });
  // On the way down, so that a key that works the list does nothing else.
  document.addEventListener("keydown", (event) => {
    if (list.hidden || event.target !== input) return;
    if (event.key === "ArrowDown") move(1);
    else if (event.key === "ArrowUp") move(-1);
    else if (event.key === "Escape") close();
    else if (event.key === "Enter" && chosen()) take(chosen());
    else {
      if (event.key === "Tab" && chosen()) take(chosen());
      if (event.key === "Enter") close();
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }, true);
  list.addEventListener("mousedown", (event) => {
    event.preventDefault();
    if (event.target.matches("li")) take(event.target);
  });
  window.addEventListener("scroll", positionList, true);
  window.addEventListener("resize", positionList);
}
