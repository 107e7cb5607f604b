// What the browser keeps. Its storage may be full, or switched off.

export function inStorage(action) {
  try {
    return action();
  } catch {
    return false;
  }
}

export const stored = (name) => inStorage(() => JSON.parse(localStorage.getItem(name)));
