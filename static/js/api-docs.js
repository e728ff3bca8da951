// The token is never stored in the browser, and the schema is never sent to an outside validator.
SwaggerUIBundle({
  dom_id: "#reference",
  url: document.getElementById("reference").dataset.schema,
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  operationsSorter: "method",
  persistAuthorization: false,
  validatorUrl: null,
});
