// The files that the reader has chosen, their options, and what the service makes of them.

import { call } from "../api.js";
import { byId, setText } from "../dom.js";
import { acceptDrops, onFiles } from "../files.js";
import { clearFaults, showFaults } from "./faults.js";
import { MappingField } from "./mapping.js";
import { hideUnderstood, showUnderstood } from "./understood.js";

const MOST_BYTES_TO_INSPECT = 20e6; // larger files are written by programs, and slow to send twice

/** Fires "change" for other files or options, and then "readable" unless they have faults. */
export class Upload extends EventTarget {
  files = [];
  ready = null; // a promise, while the options are being settled
  #form;
  #mapping;
  #turn = 0; // so that only the answer to the latest is shown

  constructor(form) {
    super();
    [this.#form, this.#mapping] = [form, new MappingField(form.elements.mapping)];
    onFiles(byId("file"), (files) => this.choose(files));
    onFiles(byId("more-files"), (files) => {
      const isReplaced = ({ name }) => files.some((file) => file.name === name);
      this.choose([...this.files.filter((file) => !isReplaced(file)), ...files]);
    });
    onFiles(byId("mapping-file"), async ([file]) => {
      this.#mapping.load(await file.text());
      this.#inspect();
    });
    acceptDrops(byId("drop"), (files) => this.choose(files));
    form.addEventListener("change", ({ target }) => target.closest(".option") && this.#inspect());
  }

  choose(files) {
    const isSameShop = files.some(({ name }) => this.files.some((file) => file.name === name));
    if (!isSameShop) this.#mapping.forgetPicks();
    this.files = files;
    byId("drop").classList.toggle("chosen", files.length > 0);
    setText(byId("file-name"), files.map(({ name }) => name).join(", "));
    byId("add-file").hidden = files.length === 0;
    clearFaults();
    hideUnderstood();
    this.#inspect();
  }

  /** A field left empty is left out, so that the file's own setting holds. */
  get options() {
    const fields = [...new FormData(this.#form)].map(([name, value]) => [name, value.trim()]);
    const given = fields.filter(([name, value]) => name !== "example" && value);
    return { metadata: "true", ...Object.fromEntries(given) };
  }

  async body(files = this.files) {
    await this.ready;
    const body = new FormData();
    for (const file of files) body.append("file", await readAgain(file));
    for (const [name, value] of Object.entries(this.options)) body.append(name, value);
    return body;
  }

  async #inspect() {
    const mine = ++this.#turn;
    this.dispatchEvent(new Event("change"));
    if (this.files.length === 0) return;
    if (this.files.reduce((sum, { size }) => sum + size, 0) <= MOST_BYTES_TO_INSPECT) {
      byId("understood").setAttribute("aria-busy", true);
      const inspection = await this.body()
        .then((body) => call("/v1/inspections", { method: "POST", body }))
        .catch((problem) => problem);
      if (mine !== this.#turn) return;
      clearFaults();
      if (inspection instanceof Error) hideUnderstood();
      else showUnderstood(inspection, (index, change) => this.#remap(inspection, index, change));
      if (!inspection.readable) return showFaults(inspection);
    }
    this.dispatchEvent(new Event("readable"));
  }

  #remap(inspection, index, change) {
    this.#mapping.edit(inspection, index, change);
    this.#inspect();
  }
}

/** Browsers refuse to send a file that was saved after it was chosen, as if the network had failed. */
async function readAgain(file) {
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Error(
      `${file.name} has changed since you chose it, or cannot be read. Choose it again.`,
    );
  }
}
