"use strict";

const docs = document.getElementById("api-docs");
// With no validatorUrl, nothing is fetched from another site.
SwaggerUIBundle({ domNode: docs, url: docs.dataset.schema, validatorUrl: null, defaultModelsExpandDepth: -1 });
