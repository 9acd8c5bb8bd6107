// On paper nothing scrolls, so print.css shrinks a wide table or equation by the factor that is set here.
// Nor is paper dark.
{
  const PAPER = 675; // the pixels between the margins of A4, which is narrower than US Letter
  const PRINTED_FONT = 13; // as in print.css
  const root = document.documentElement;
  let theme;

  addEventListener("beforeprint", () => {
    theme = root.dataset.theme;
    root.dataset.theme = "light";
    const wide = [...document.querySelectorAll(".exhibit table, div.math mjx-container")];
    root.style.fontSize = `${PRINTED_FONT}px`;
    wide.forEach((each) => (each.style.width = "min-content"));
    const widths = wide.map((each) => each.scrollWidth);
    wide.forEach((each, at) => {
      each.style.removeProperty("width");
      each.style.setProperty("--fit-to-paper", Math.min(1, PAPER / widths[at]));
    });
    root.style.removeProperty("font-size");
  });
  addEventListener("afterprint", () => (root.dataset.theme = theme));
}
