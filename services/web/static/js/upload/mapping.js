// The option `mapping`, as the lists under "What was understood" edit it.

export class MappingField {
  #field;
  #written = ""; // the text that the lists wrote last

  constructor(field) {
    this.#field = field;
  }

  /** What was picked for one shop's files is not for the next. A loaded mapping stays. */
  forgetPicks() {
    if (this.#field.value === this.#written) this.#field.value = "";
  }

  load(text) {
    this.#field.value = text;
  }

  /** `change` gets what the mapping says of one of the inspection's tables, and alters it. */
  edit(inspection, index, change) {
    const { value } = this.#field;
    const isOwn = value === this.#written || !value.trim();
    // A loaded mapping may know a sheet by another name. The inspection's has today's names.
    const mapping = isOwn ? JSON.parse(value.trim() || "{}") : structuredClone(inspection.mapping);
    const { name, columns } = inspection.tables[index];
    const sheets = (mapping.sheets ??= []);
    let sheet = sheets.find((each) => (each.name ?? "") === name);
    if (!sheet) sheets.push((sheet = name ? { name } : {}));
    sheet.columns = Object.assign(Object.create(null), sheet.columns);
    change(sheet, columns);
    this.#field.value = JSON.stringify(mapping);
    if (isOwn) this.#written = this.#field.value;
  }
}

/** The column takes the role from any other column of its table. */
export const withRole = (header, role) => (sheet, columns) => {
  for (const other of columns) if (role && other.role === role) sheet.columns[other.header] = null;
  sheet.columns[header] = role || null;
};

/** Another kind of sheet has other roles. */
export const withKind = (holds) => (sheet) =>
  Object.assign(sheet, { holds: holds || null, columns: {}, values: {} });

export const withValue = (role, word, value) => (sheet) => {
  sheet.values = { ...sheet.values, [role]: { ...sheet.values?.[role], [word]: value } };
};

export function saveMapping(mapping) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([JSON.stringify(mapping, null, 2)]));
  link.download = "mapping.json";
  link.click();
  URL.revokeObjectURL(link.href);
}
