// Starts the playground. `engine/` talks to the workers, `work/` holds what the user has, and `page/` shows it.

import { Engine, engineModule } from "./engine/engine";
import { messageOf } from "./errors";
import { notice, startDivider, startTheme } from "./page/chrome";
import { find } from "./page/dom";
import { Page } from "./page/page";

startTheme();
startDivider();
find("#help").onclick = (): void => find<HTMLDialogElement>("#manual").showModal();
find("#activity").textContent = "Loading the engine…";
try {
  const module = await engineModule();
  const engine = new Engine(module);
  const views = await engine.ask("views", {});
  engine.stop();
  await new Page(module, views).start();
} catch (error) {
  find("#activity").textContent = "";
  notice(`gramlab cannot start. ${messageOf(error)}. Work that this browser has kept is untouched.`);
}
