// A field whose value was changed from elsewhere, as c² is by c, is replaced by a new one. This
// hands the keyboard's focus on to it.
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
    const twins = document.querySelectorAll(
      `${focused.tagName}[aria-label="${CSS.escape(label)}"]`,
    );
    if (twins.length !== 1) return;
    twins[0].focus({ preventScroll: true });
    twins[0].select?.();
  }).observe(document.body, { childList: true, subtree: true });
})();
