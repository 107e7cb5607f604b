// The operator's taps. The browser keeps each until the service has it, however long that takes.

import { newKey, post } from "../api.js";
import { pause } from "../polling.js";
import { inStorage, stored } from "../storage.js";

const RETRY_MILLISECONDS = 2000;
const MOST_IN_A_POST = 500;
const KEPT_FOR_UNDO = 30;

/**
 * A tap is {event, text, place, before, after}, where the last two are what the page showed of its
 * subject. Once it is sent it has the shop's `revision`, or a `refusal`. Fires "change" and "sent".
 */
export class Taps extends EventTarget {
  all = [];
  isKept = true; // whether the browser could store them
  #url;
  #isSending = false;

  constructor(url) {
    super();
    this.#url = url;
    this.all = stored(this.#name) || [];
    addEventListener("storage", ({ key }) => key === this.#name && this.#update(null));
    this.#send();
  }

  get #name() {
    return `shopsched taps ${this.#url}`;
  }

  get unsent() {
    return this.all.filter(isUnsent);
  }

  /** Ids sort by time, since that decides between events of one minute. */
  add(tap) {
    const event = { id: `${Date.now()}-${newKey()}`, ...tap.event };
    this.#update((all) => [...all, { ...tap, event }]);
    this.#send();
  }

  undo({ event: { id, at }, place, before, after }) {
    this.add({ event: { type: "void", at, target: id }, place, before: after, after: before });
  }

  /** Another tab may have added some, so the stored list comes first. */
  #update(change) {
    if (this.isKept) this.all = stored(this.#name) || [];
    if (change) {
      const all = change(this.all);
      this.all = all.filter((tap, index) => isUnsent(tap) || index >= all.length - KEPT_FOR_UNDO);
      this.isKept = inStorage(
        () => (localStorage.setItem(this.#name, JSON.stringify(this.all)), true),
      );
    }
    this.dispatchEvent(new Event("change"));
  }

  async #send() {
    if (this.#isSending) return;
    this.#isSending = true;
    while (this.unsent.length) {
      const events = this.unsent.slice(0, MOST_IN_A_POST).map(({ event }) => event);
      const answer = await post(`${this.#url}/events`, { events }).catch((problem) => problem);
      if (answer instanceof Error) await pause(RETRY_MILLISECONDS);
      else this.#settle(answer);
    }
    this.#isSending = false;
  }

  #settle({ revision, results }) {
    const settled = (tap) => {
      const result = results.find(({ id }) => id === tap.event.id);
      if (!result) return tap;
      return {
        ...tap,
        ...(result.status === "rejected" ? { refusal: result.detail } : { revision }),
      };
    };
    this.#update((all) => all.map(settled));
    this.dispatchEvent(new Event("sent"));
  }
}

const isUnsent = (tap) => !("revision" in tap || "refusal" in tap);
