// Builds the page's elements. Strings become text nodes, so users' names never become markup.

const MOST_SUGGESTIONS = 30;

export const byId = (id) => document.getElementById(id);

export const element = (tag, attributes, ...children) =>
  furnish(document.createElement(tag), attributes, children);

export const svgElement = (tag, attributes, ...children) =>
  furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (label, onclick, attributes) =>
  element("button", { type: "button", onclick, ...attributes }, label);

export const option = (value, text = value, selected = false) =>
  element("option", { value, selected }, text);

/** Sets attributes and children, leaving out those that are null, undefined or false. */
function furnish(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") node.addEventListener(name.slice("on".length), value);
    // The content security policy forbids the style attribute, but not the style object.
    else if (name === "style") Object.assign(node.style, value);
    else if (isPresent(value)) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(isPresent));
  return node;
}

const isPresent = (value) => value !== null && value !== undefined && value !== false;

/** Replaces a node's children. The keyboard's focus stays on the child with the same data-key. */
export function fill(node, ...children) {
  const key = node.contains(document.activeElement) && document.activeElement.dataset.key;
  node.replaceChildren(...children.flat().filter(isPresent));
  if (key) node.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export function fillList(node, lines) {
  const item = (line) => element("li", {}, line);
  fill(node, lines.map(item));
}

/** A datalist gets only the first matches of what is typed, since a shop may have very many. */
export function offerMatches(list, names, typed) {
  const wanted = typed.trim().toLowerCase();
  const matches = names.filter((name) => name.toLowerCase().includes(wanted));
  const offer = (name) => option(name, null);
  fill(list, matches.slice(0, MOST_SUGGESTIONS).map(offer));
}

/** Leaves unchanged text alone, so that screen readers do not repeat it at every poll. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Shows a message, or hides its box when there is none. */
export function setMessage(node, text) {
  setText(node, text ?? "");
  node.hidden = !text;
}

/** While `action` works, the form cannot be sent again. If it fails, the form says why. */
export function onSubmit(form, action) {
  const refusal = form.querySelector("[data-refusal]");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const buttons = [...form.querySelectorAll("button:not([type])")];
    setMessage(refusal, null);
    for (const each of buttons) each.disabled = true;
    try {
      await action();
    } catch (problem) {
      setMessage(
        refusal,
        problem.message.replace(/^./, (first) => first.toUpperCase()),
      );
    }
    for (const each of buttons) each.disabled = false;
  });
}

addEventListener("click", ({ target }) =>
  target.closest?.("[data-close]")?.closest("dialog").close(),
);
