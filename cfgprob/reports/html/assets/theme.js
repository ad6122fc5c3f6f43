// Light or dark: the system's choice, until the reader makes another. It runs before the page is first painted.
"use strict";

function toggleTheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  root.dataset.theme = theme;
  try {
    if (theme === system) localStorage.removeItem("cfgprob-theme");
    else localStorage.setItem("cfgprob-theme", theme);
  } catch {
    // Without storage, the choice lasts for this page.
  }
}

try {
  const theme = localStorage.getItem("cfgprob-theme");
  if (theme) document.documentElement.dataset.theme = theme;
} catch {
  // A sandboxed page may not even look.
}
