// Runs before the first paint, so that the theme does not flash.
{
  const root = document.documentElement;
  // Browsers refuse modules and fetch() from disk. There, the page reads as it does without scripts.
  if (location.protocol !== "file:") {
    let chosen = null;
    try {
      chosen = localStorage.getItem("theme");
    } catch {
      // Storage is blocked: follow the system.
    }
    const dark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = dark ? "dark" : "light";
    root.classList.add("js");
    const main = document.createElement("script");
    main.type = "module";
    main.src = document.currentScript.getAttribute("src").replace(/boot\.js$/, "main.js");
    document.head.append(main);
  }
}
