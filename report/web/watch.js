// Keeps the page of `zth view` up with the model's files. A fault is shown over the last view that was whole.
(() => {
  const banner = /** @type {HTMLElement} */ (document.querySelector(".fault"));
  const ask = async () => {
    /** @type {{ version: number, fault: string | null }} */
    const { version, fault } = await fetch("state")
      .then((answer) => answer.json())
      .catch(() => ({ version: Number(banner.dataset.version), fault: "zth view has stopped, so this page no longer follows the file." }));
    if (version !== Number(banner.dataset.version)) return location.reload();
    banner.hidden = fault === null;
    banner.textContent = fault;
    setTimeout(ask, 300);
  };
  ask();
})();
