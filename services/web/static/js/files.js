// Taking files from the reader.

/** Whether a fault names the option that a field sets. */
export const asksFor = ({ detail }, { name }) => detail.includes(`option ${name} `);

export function onFiles(picker, take) {
  picker.addEventListener("click", () => (picker.value = "")); // a corrected file has the same name
  picker.addEventListener("change", () => picker.files.length && take([...picker.files]));
}

/** The whole page takes dropped files, since a near miss would make the browser open them. */
export function acceptDrops(target, take) {
  const highlight = (isOver) => target.classList.toggle("over", isOver);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    highlight(false);
    if (event.dataTransfer.files.length) take([...event.dataTransfer.files]);
  });
}
