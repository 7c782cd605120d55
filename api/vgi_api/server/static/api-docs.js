const holder = document.getElementById("swagger-ui");
// With no validator, which is a remote service.
SwaggerUIBundle({
  url: holder.dataset.url,
  domNode: holder,
  deepLinking: true,
  docExpansion: "none",
  validatorUrl: null,
});
