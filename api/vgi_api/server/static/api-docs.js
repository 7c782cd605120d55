const holder = document.getElementById("swagger-ui");
// Swagger UI's validator is a remote service, so it is switched off.
SwaggerUIBundle({
  url: holder.dataset.url,
  domNode: holder,
  deepLinking: true,
  docExpansion: "none",
  validatorUrl: null,
});
