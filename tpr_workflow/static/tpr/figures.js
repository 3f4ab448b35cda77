// Ticks every assumed figure, and none of the settings above them.
"use strict";

for (const button of document.querySelectorAll("[data-confirm-all]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    for (const box of button.closest("[data-confirmable]").querySelectorAll("[type=checkbox]")) box.checked = true;
  });
}
