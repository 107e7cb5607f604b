// Builds the page's elements. Strings become text nodes, so users' names never become markup.

export const byId = (id) => document.getElementById(id);

export const element = (tag, attributes, ...children) =>
  furnish(document.createElement(tag), attributes, children);

export const svgElement = (tag, attributes, ...children) =>
  furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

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
    for (const button of buttons) button.disabled = true;
    try {
      await action();
    } catch (problem) {
      setMessage(
        refusal,
        problem.message.replace(/^./, (first) => first.toUpperCase()),
      );
    }
    for (const button of buttons) button.disabled = false;
  });
}

addEventListener("click", ({ target }) =>
  target.closest?.("[data-close]")?.closest("dialog").close(),
);
