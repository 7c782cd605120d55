// The page that `check -o` writes.

import { byId, config } from "./dom.js";
import { translatePage } from "./i18n.js";
import { showPanel } from "./panel.js";

translatePage();
await showPanel(byId("panel"), config.panel, {});
document.body.ariaBusy = "false";
