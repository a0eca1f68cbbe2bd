// Starts the page: the library, then the saved work or the link, then the parts that show them.

import { Editor } from "./editor/editor";
import { Engine } from "./engine/engine";
import { unpackModule } from "./engine/module";
import type { Catalog } from "./engine/protocol";
import { FIRST_EXAMPLE } from "./examples";
import { Results } from "./results";
import { readLink } from "./state/link";
import type { Settings } from "./state/settings";
import { SavedWork, UNSAVED } from "./state/storage";
import { Store } from "./state/store";
import { chooser } from "./view/chooser";
import { byId, fill } from "./view/dom";
import { choice, option, when } from "./view/fields";
import { examples, share, themes } from "./view/header";
import { dismiss, notify } from "./view/notice";

/** The settings of the address's link, if it has a sound one. The link is then taken off, so a reload keeps later edits. */
async function takeLink(catalog: Catalog): Promise<Settings | undefined> {
  const { hash } = location;
  if (hash === "") return undefined;
  history.replaceState(null, "", location.href.slice(0, -hash.length));
  try {
    return await readLink(hash, catalog);
  } catch (error) {
    notify(`This link cannot be opened: ${(error as Error).message}. Your own work is as you left it.`);
    return undefined;
  }
}

async function start(): Promise<void> {
  const module = await unpackModule();
  const engines: [Engine, Engine] = [new Engine(module), new Engine(module)];
  const catalog = await engines[1].ask("catalog", {}, new AbortController().signal);
  const saved = new SavedWork(catalog, notify);
  const store = new Store(saved.settings() ?? FIRST_EXAMPLE, catalog);

  const open = (settings: Settings): void => {
    dismiss();
    if (saved.setAside(store.settings, settings)) {
      renewMenu();
      if (saved.isSafe) notify("The program that you had is kept at the end of the menu of examples.", "gap");
      else notify(UNSAVED);
    }
    store.update(settings);
  };
  const openLink = async (): Promise<void> => {
    const settings = await takeLink(catalog);
    if (settings) open(settings);
  };
  const [menu, renewMenu] = examples(store, saved, open);
  // Before anything is shown, so that an exercise never flashes an answer.
  await openLink();
  addEventListener("hashchange", () => void openLink());
  store.follow((settings) => {
    if (saved.saveSettings(settings)) renewMenu();
  });

  const sides = [option("exit", "its exit"), option("entry", "its entry"), option("nothing")];
  const beside = choice(store, "beside", "Beside each line:", sides);
  fill(byId("menus"), menu, themes(saved), share(store));
  fill(byId("chooser"), ...chooser(store));
  fill(
    byId("margin"),
    when(store, ({ tab }) => tab !== "exercise" && tab !== "solver", beside),
  );
  byId("skip").addEventListener("click", () => byId(`tab-${store.settings.tab}`).focus());
  const editor = new Editor(byId("editor"), byId("problems"), store);
  new Results({ store, editor, saved, open }, engines);
}

start()
  .catch((error: unknown) => notify(`The playground could not start. It needs a recent browser. (${String(error)})`))
  .finally(() => document.body.classList.remove("loading"));
