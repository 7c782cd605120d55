// Draws the page's features over the server's own boundaries.
const holder = document.getElementById("map");
const features = JSON.parse(document.getElementById("features").textContent);
const map = L.map(holder, { zoomSnap: 0.5 });

L.tileLayer
  .wms(holder.dataset.wms, {
    layers: "boundaries",
    version: "1.3.0",
    format: "image/png",
    transparent: true,
  })
  .addTo(map);

const drawn = L.geoJSON(features, {
  style: (feature) => ({
    color: "#0b5c9e",
    weight: 1,
    fillOpacity: feature.geometry.type === "Point" ? 0.7 : 0.05,
  }),
  pointToLayer: (_, position) => L.circleMarker(position, { radius: 5 }),
  onEachFeature(feature, layer) {
    if (feature.id === undefined) return;
    // An element, not markup, so that an id stays text.
    const link = document.createElement("a");
    link.href = `${holder.dataset.items}/${encodeURIComponent(feature.id)}`;
    link.textContent = feature.id;
    layer.bindPopup(link);
  },
}).addTo(map);

map.fitBounds(drawn.getBounds(), { maxZoom: 8, padding: [20, 20] });
