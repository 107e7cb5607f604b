// How a run's files were read, in case it is made a shop: its exports will need the same.

import { inStorage } from "../storage.js";

const NAME = "shopsched read options";
const OF_ONE_RUN = "name start objective algorithm time_limit iterations seed threads".split(" ");

export function rememberOptions(runId, options) {
  const lasting = Object.entries(options).filter(([name]) => !OF_ONE_RUN.includes(name));
  inStorage(() => sessionStorage.setItem(`${NAME} ${runId}`, JSON.stringify(lasting)));
}

export const optionsOf = (runId) =>
  inStorage(() => JSON.parse(sessionStorage.getItem(`${NAME} ${runId}`))) || [];
