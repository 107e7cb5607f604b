// Following the service without getting in the reader's way.

import { call } from "./api.js";
import { byId } from "./dom.js";

const RETRY_MILLISECONDS = 2000;
const CLICK_MILLISECONDS = 300;

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// A click is lost if its target is redrawn between the press and the release.
let clickOver = null;
addEventListener("pointerdown", () => (clickOver = pause(CLICK_MILLISECONDS)));

/** Gets a document, however long the service is away, and says so on the page meanwhile. */
export async function get(url) {
  for (;;) {
    try {
      const body = await call(url);
      await clickOver;
      byId("offline").hidden = true;
      return body;
    } catch (problem) {
      byId("offline").hidden = !problem.isPassing;
      if (!problem.isPassing) throw problem;
      await pause(RETRY_MILLISECONDS);
    }
  }
}

/** Resolves once the page can be seen, so that a tab in the background asks for nothing. */
export function whenVisible() {
  return new Promise((resolve) => {
    if (document.hidden) document.addEventListener("visibilitychange", resolve, { once: true });
    else resolve();
  });
}
