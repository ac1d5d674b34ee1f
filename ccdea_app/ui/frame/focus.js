// Streamlit replaces a field whose value another control changed, as c changes c². This moves the
// keyboard focus from the old field to the new one.
(() => {
  if (window.ccdeaKeepsFocus) return;
  window.ccdeaKeepsFocus = true;
  let focused = null;
  document.addEventListener("focusin", (event) => (focused = event.target));
  document.addEventListener("pointerdown", () => (focused = null), true);
  new MutationObserver(() => {
    if (!focused || focused.isConnected || document.activeElement !== document.body) return;
    const label = focused.getAttribute("aria-label");
    if (!label?.trim()) return;
    const matches = document.querySelectorAll(
      `${focused.tagName}[aria-label="${CSS.escape(label)}"]`,
    );
    if (matches.length !== 1) return;
    matches[0].focus({ preventScroll: true });
    matches[0].select?.();
  }).observe(document.body, { childList: true, subtree: true });
})();
