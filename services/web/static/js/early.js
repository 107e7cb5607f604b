// On a slow line a form is in use before the page's modules arrive. Left to itself, the browser
// would answer Enter by loading the page again, and a dropped file by opening it.
// This is no module, so that it runs before there is a form to use.
"use strict";

{
  const input = { files: [], isSubmitted: false };
  const listening = new AbortController();
  const on = (type, listener) => addEventListener(type, listener, { signal: listening.signal });

  on("submit", (event) => {
    event.preventDefault();
    input.isSubmitted = true;
  });
  on("input", ({ target }) => {
    input.isSubmitted = false; // a form that is being changed again is not ready to go
    if (target.type === "file") input.files = [...target.files];
    if (target.name === "example") input.files = [];
  });
  on("dragover", (event) => event.preventDefault());
  on("drop", (event) => {
    event.preventDefault();
    const files = [...event.dataTransfer.files];
    if (files.length) Object.assign(input, { files, isSubmitted: false });
  });

  /** What the reader has done so far. The page's module calls it once its own listeners are on. */
  window.takeEarlyInput = () => {
    listening.abort();
    return input;
  };
}
