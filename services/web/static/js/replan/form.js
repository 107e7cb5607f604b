// The small form in which a change is made or edited.
//
// A field is {name, label, type, options, note, isWarning, isOptional, isHalf}. Changing one with
// `redraws` draws the others again. With `resets`, the fields after it, or those that it lists, are also
// suggested anew.

import { byId, element, fill, offerMatches, option, setText } from "../dom.js";
import { timeAttributes } from "../format.js";
import { KINDS } from "./kinds.js";

const TYPED = ["search", "time", "number"];

/** Opens the form on the values given, or on an entry that is to be edited. */
export function openForm(plan, kind, given, edited) {
  const { suggest, fields, check, title } = KINDS[kind];
  const { axis } = plan.chart;
  const [dialog, box] = [byId("change"), byId("change-fields")];
  let values;

  /** What the list already says about the same thing comes before the plan. */
  function start(known) {
    values = suggest(plan, known);
    const rival = plan.draft.rivalOf({ kind, values });
    if (rival?.kind === kind) values = { ...rival.values, ...known };
  }

  function draw(changed) {
    const kept = TYPED.includes(changed?.type) && byId(`change-${changed.name}`).closest(".field");
    const nodes = fields(plan, values)
      .filter(Boolean)
      .map((field) => fieldNode(field, values[field.name], axis, (value) => change(field, value)));
    if (!kept) return fill(box, nodes);
    // What is being typed stays untouched, with its list of suggestions.
    const place = [...box.children].indexOf(kept);
    while (kept.nextSibling) kept.nextSibling.remove();
    kept.lastChild.replaceWith(nodes[place].lastChild);
    kept.after(...nodes.slice(place + 1));
  }

  function change(field, value) {
    for (const input of box.querySelectorAll("[name]")) input.setCustomValidity("");
    values[field.name] = value;
    if (field.resets === true) {
      const names = fields(plan, values).map((each) => each?.name);
      const known = names.slice(0, names.indexOf(field.name) + 1);
      start(Object.fromEntries(known.map((name) => [name, values[name]])));
    } else for (const name of field.resets ?? []) delete values[name];
    if (field.resets === true || field.redraws) draw(field);
  }

  start(given);
  draw();
  setText(byId("change-title"), title);
  setText(byId("change-save"), edited ? "Save" : "Add to the list");
  dialog.querySelector("form").onsubmit = (event) => {
    const [name, fault] = check?.(plan, values) || [];
    if (!fault) return plan.draft.put({ kind, values }, edited);
    event.preventDefault();
    const input = box.querySelector(`[name="${name}"]`);
    input.setCustomValidity(fault);
    input.reportValidity();
  };
  dialog.showModal();
}

function fieldNode(field, value, axis, onChange) {
  const { name, label, type, options, note, isHalf } = field;
  const kind = `field ${type}${isHalf ? " half" : ""}`;
  if (type === "radio") {
    const choice = ([each, text]) =>
      element(
        "label",
        {},
        element("input", {
          type,
          name,
          class: "unseen",
          checked: each === value,
          "data-key": each,
          onchange: () => onChange(each),
        }),
        text,
      );
    const group = { class: "joined", role: "radiogroup", "aria-label": label };
    return element("div", { class: kind }, element("div", group, options.map(choice)));
  }
  const id = `change-${name}`;
  const input = INPUTS[type]({ ...field, value, axis, onChange });
  for (const [key, text] of Object.entries({
    id,
    name,
    "data-key": name,
    "aria-describedby": `${id}-note`,
  })) {
    input[0].setAttribute(key, text);
  }
  const remark = element(
    "span",
    { class: `note${field.isWarning ? " late" : ""}`, id: `${id}-note` },
    note || "",
  );
  return element("div", { class: kind }, element("label", { for: id }, label), input, remark);
}

const typed = (attributes, { isOptional, onChange }, read) =>
  element("input", {
    required: !isOptional,
    ...attributes,
    oninput: ({ target: { value } }) => onChange(value === "" && isOptional ? null : read(value)),
  });

const INPUTS = {
  time: (field) => [
    typed(timeAttributes(field.axis, field.value), field, (text) => field.axis.fromField(text)),
  ],

  number: (field) => [
    typed({ type: "number", min: 0, step: "any", value: field.value }, field, Number),
  ],

  text: (field) => [typed({ value: field.value, maxlength: 200 }, field, (text) => text.trim())],

  checkbox: ({ value, onChange }) => [
    element("input", {
      type: "checkbox",
      checked: value,
      onchange: ({ target }) => onChange(target.checked),
    }),
  ],

  /** An option is [value, text, group]. Groups show only where there are several. */
  select({ options, value, onChange }) {
    const choice = ([each, text]) => option(each, text, each === value);
    const groups = [...new Set(options.map(([, , group]) => group))];
    const group = (label) =>
      element("optgroup", { label }, options.filter(([, , each]) => each === label).map(choice));
    const onchange = ({ target }) => onChange(target.value);
    return [
      element("select", { onchange }, groups.length > 1 ? groups.map(group) : options.map(choice)),
    ];
  },

  search(field) {
    const list = element("datalist", { id: `${field.name}-options` });
    const read = (text) => {
      offerMatches(list, field.options, text);
      return text;
    };
    return [typed({ type: "search", list: list.id, value: read(field.value) }, field, read), list];
  },
};
