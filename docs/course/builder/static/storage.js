// The student's work, kept in this browser. Two courses on one host keep theirs apart.

const folder = new URL(".", location).pathname;
const full = (page, key) => `monadic-cp ${folder}${page} ${key}`;

export function recall(page, key) {
  try {
    return localStorage.getItem(full(page, key));
  } catch {
    return null;
  }
}

/** Keep a text, or forget it if it is null. */
export function keep(page, key, text) {
  try {
    if (text === null) localStorage.removeItem(full(page, key));
    else localStorage.setItem(full(page, key), text);
  } catch {
    const notice = document.getElementById("notice");
    notice.textContent = "This browser does not let the page save your work. Download it before you leave.";
    notice.hidden = false;
  }
}

export function whenAnotherTabKeeps(page, key, then) {
  addEventListener("storage", (event) => event.key === full(page, key) && then(event.newValue));
}

/** The name under which a page's work is kept. Some hosts leave out the suffix. */
export function pageAt(address) {
  return new URL(address).pathname.split("/").at(-1).replace(/\.html$/, "");
}
