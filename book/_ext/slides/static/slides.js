// Typeset and fit the slides, then hand them to reveal.js.

const CONTROLS = "input, select, svg[tabindex]";

// A control keeps every key until Escape. A button keeps only those that press it.
function shareKeys(slides) {
  slides.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (!target.matches(CONTROLS) && !(target.matches("button, summary") && [" ", "Enter"].includes(key))) return;
    event.stopPropagation();
    if (key === "Escape") target.blur();
  });
  slides.addEventListener("click", ({ target, detail }) => detail && target.closest("button, summary, a")?.blur());
}

function offerAnswers(slides) {
  for (const button of slides.querySelectorAll(".reply button")) {
    const why = button.nextElementSibling;
    button.addEventListener("click", () => (why.matches(".fragment") ? Reveal.nextFragment() : why.classList.add("visible")));
  }
  // The next class must find the answer hidden again.
  Reveal.on("slidechanged", ({ previousSlide }) => {
    previousSlide?.querySelector(".why:not(.fragment)")?.classList.remove("visible");
    document.activeElement.blur();
  });
}

async function present() {
  const slides = document.querySelector(".slides");
  await MathJax.startup.promise;
  await MathJax.typesetPromise(slides.querySelectorAll(".math"));
  await Promise.all([...document.images].map((image) => image.decode()));
  slides.offsetHeight; // fonts are fetched only when a layout needs them
  await document.fonts.ready;
  await layOut(slides);
  await Reveal.initialize({
    width: 1280, height: 720, margin: 0, maxScale: 10, center: false, display: "flex",
    hash: true, hashOneBasedIndex: true, slideNumber: "c/t", transition: "none", controls: false,
    scrollActivationWidth: null, pdfSeparateFragments: false,
  });
  shareKeys(slides);
  offerAnswers(slides);
  document.querySelector(".waiting").remove();
}

const presented = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve)).then(present);
presented.catch((error) => {
  document.querySelector(".waiting").textContent = `The slides could not be set: ${error.message} They need the whole site's folder.`;
  reportError(error);
});
