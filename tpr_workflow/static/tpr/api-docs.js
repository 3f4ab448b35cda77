"use strict";

const docs = document.getElementById("api-docs");
// With no validatorUrl, nothing is fetched from another site.
SwaggerUIBundle({
  domNode: docs, url: docs.dataset.schema, validatorUrl: null, defaultModelsExpandDepth: -1, syntaxHighlight: false,
});

// Swagger UI leaves some controls without a name, and some scrolling boxes out of the keyboard's reach.
new MutationObserver(() => {
  for (const control of docs.querySelectorAll(":is(select, input, textarea):not([aria-label], [id])")) {
    control.setAttribute("aria-label", control.closest("[data-param-name]")?.dataset.paramName ?? "Request body");
  }
  for (const box of docs.querySelectorAll(":is(pre, .opblock-body):not([tabindex])")) box.tabIndex = 0;
}).observe(docs, { childList: true, subtree: true });
