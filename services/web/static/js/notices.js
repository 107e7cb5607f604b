import { fillList } from "./dom.js";
import { readable } from "./format.js";

/** Lists the API's warnings in their box. The same ones are left alone, for screen readers. */
export function showNotices(box, warnings) {
  const [list, lines] = [box.querySelector("ul"), warnings.map(readable)];
  box.hidden = lines.length === 0;
  if (list.textContent !== lines.join("")) fillList(list, lines);
}
