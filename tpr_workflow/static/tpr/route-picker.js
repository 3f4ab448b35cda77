// Narrows the list of routes as the user types, and shows those chosen above it. The list is one stop for Tab.
"use strict";

function setUpRoutePicker(picker) {
  const search = picker.querySelector("[data-search]");
  const list = picker.querySelector("[data-list]");
  const chosen = picker.querySelector("[data-chosen]");
  const found = picker.querySelector("[data-found]");
  const plain = (text) => text.toLowerCase().replace(/['’.]/g, "").replace(/\bjn\b/g, "junction");
  const routes = [...list.children].map((row) => ({
    row,
    box: row.querySelector("input"),
    name: row.querySelector("[data-name]").textContent,
    places: row.dataset.places.split("|"),
  }));
  const shown = () => routes.filter((route) => !route.row.hidden);

  function narrow() {
    const words = plain(search.value).split(/\s+/).filter(Boolean);
    const matches = (text) => words.every((word) => plain(text).includes(word));
    const network = new FormData(search.form).get("network");
    let elsewhere = 0;
    for (const route of routes) {
      const place = matches(route.name) ? "" : route.places.find(matches);
      const isMatch = place !== undefined;
      const isOnNetwork = !network || route.row.dataset.network === network;
      route.row.hidden = !(isMatch && isOnNetwork);
      route.row.querySelector("[data-place]").textContent = place ? `at ${place}` : "";
      route.box.tabIndex = -1;
      if (isMatch && !isOnNetwork && words.length) elsewhere += 1;
    }
    const count = shown().length;
    if (count) shown()[0].box.tabIndex = 0;
    found.textContent = count === 1 ? "1 route." : `${count || "No"} routes.`;
    if (elsewhere) found.textContent += ` ${elsewhere} more on another network.`;
    list.scrollTop = 0;
  }

  function removeButton(route) {
    const button = document.createElement("button");
    const verb = document.createElement("span");
    verb.className = "unseen";
    verb.textContent = "Remove ";
    button.type = "button";
    button.append(verb, route.name);
    button.addEventListener("click", () => {
      route.box.checked = false;
      showChosen();
      search.focus();
    });
    const item = document.createElement("li");
    item.append(button);
    return item;
  }

  function showChosen() {
    chosen.replaceChildren(...routes.filter((route) => route.box.checked).map(removeButton));
    chosen.hidden = !chosen.children.length;
  }

  picker.addEventListener("keydown", (event) => {
    const boxes = shown().map((route) => route.box);
    const stops = [search, ...boxes];
    const at = stops.indexOf(event.target);
    if (at < 0 || !["ArrowDown", "ArrowUp", "Enter"].includes(event.key)) return;
    event.preventDefault(); // Enter would send the whole form
    if (event.key === "ArrowUp") {
      stops[at - 1]?.focus();
    } else if (event.key === "Enter" && event.target !== search) {
      event.target.click();
    } else if (event.key === "Enter" && boxes.length === 1) {
      boxes[0].checked = true;
      showChosen();
      search.select();
    } else {
      stops[at + 1]?.focus();
    }
  });
  search.hidden = false;
  search.addEventListener("input", narrow);
  search.form.addEventListener("change", (event) => {
    if (event.target.name === "network") narrow();
  });
  list.addEventListener("change", showChosen);
  narrow();
  showChosen();
}

document.querySelectorAll("[data-route-picker]").forEach(setUpRoutePicker);
