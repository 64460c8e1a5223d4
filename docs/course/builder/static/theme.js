// Light or dark. This is no module, so it runs before the page is drawn, and also from a file.

{
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = null;
  try {
    chosen = localStorage.getItem("monadic-cp theme");
  } catch {
    // The browser forbids storage, so a choice lasts only for this page.
  }
  const apply = () => (root.dataset.theme = chosen ?? (system.matches ? "dark" : "light"));
  apply();
  system.addEventListener("change", apply);

  addEventListener("DOMContentLoaded", () => {
    document.getElementById("theme").onclick = () => {
      chosen = root.dataset.theme === "dark" ? "light" : "dark";
      apply();
      localStorage.setItem("monadic-cp theme", chosen);
    };
    if (location.protocol === "file:") {
      const notice = document.getElementById("notice");
      notice.textContent = "Code runs only if this page comes from a web server. "
        + "Run `python3 -m http.server` in its folder, and open the address that it prints.";
      notice.hidden = false;
    }
  });
}
