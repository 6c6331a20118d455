// What test_slides.py asks of an open deck.

// What the chapter and its deck must have alike. The page is parsed and not run.
const compareWith = (html) => {
  const page = new DOMParser().parseFromString(html, "text/html").querySelector("article");
  const link = page.querySelector(".slides-link a").getAttribute("href");
  page.querySelectorAll("#exercises, .headerlink").forEach((e) => e.remove());
  const words = (element) => {
    const copy = element.cloneNode(true);
    copy.querySelectorAll(".math").forEach((e) => e.replaceWith("§"));
    return copy.textContent.replace(/\s+/g, " ").trim();
  };
  const deck = document.querySelector(".slides"), all = (root, selector, read = words) => [...root.querySelectorAll(selector)].map(read);
  const pair = (there, here, read) => [all(page, there, read), all(deck, here, read)];
  const summary = [...deck.children].filter((slide) => /Summary$/.test(slide.querySelector("h2")?.textContent));
  const form = (box) => [words(box.querySelector(":scope > p:last-of-type")), +box.querySelector("form").dataset.answer];
  const asked = (main) => [words(main.querySelector(":scope > p:last-of-type")), all(main, ".choices > li", (e) => e.className).indexOf("right") + 1];
  return {
    link,
    pictures: pair("figure img", "img", (e) => e.getAttribute("src").split("/").pop()),
    captions: pair("figcaption > p", "p:has(> .caption-number)"),
    results: pair(".result", ".result"),
    aims: pair(".aims", ".aims"),
    live: pair(".explorer, .mechanism", ".explorer, .mechanism", (e) => e.querySelector("script").textContent),
    predictions: [all(page, ".prediction", form), all(deck, "[data-kind=prediction] .main", asked)],
    summary: [all(page, "#summary :is(p, td)"), summary.flatMap((slide) => all(slide, ".main :is(p, td)"))],
  };
};

// Every line of text must lie on the screen, between its slide's heading and its foot, and be large
// enough to read. Sizes are in pixels of a slide 1280 wide.
const layoutFaults = () => Reveal.getSlides().flatMap((slide, k) => {
  Reveal.slide(k);
  const box = slide.getBoundingClientRect(), unit = box.width / 1280, body = slide.querySelector(".body");
  const room = body.getBoundingClientRect(), faults = new Set();
  const outside = (r, limit) => r.width && (r.left < limit.left - 8 * unit || r.right > limit.right + 8 * unit || r.top < limit.top - 8 * unit || r.bottom > limit.bottom + 8 * unit);
  if (outside(box, { left: 0, top: 0, right: innerWidth, bottom: innerHeight })) faults.add("off the screen");
  for (const e of body.querySelectorAll("p, li, dd, td, pre, mjx-math, svg, svg text, label span, button")) {
    const r = e.getBoundingClientRect(), main = e.closest("[data-kind=live] .main");
    if (!r.width) continue;
    if (outside(r, room)) faults.add(`${e.tagName} overflows`);
    const size = parseFloat(getComputedStyle(e).fontSize) * (main ? main.getBoundingClientRect().width / main.offsetWidth / unit : 1);
    if (size < (main ? 15 : 22)) faults.add(`${e.tagName} is ${size} px`);
  }
  for (const image of body.querySelectorAll("img")) {
    const r = image.getBoundingClientRect();
    if (outside(r, box) || Math.max(r.width / 1280, r.height / 720) / unit < 0.5) faults.add("picture cut off or small");
  }
  const last = slide.matches("[data-kind=text]") && body.querySelector(".main > p:last-child");
  if (last && /[a-z,:]$/.test(last.textContent.trim()) && !slide.nextElementSibling?.matches("[data-kind=result]")) faults.add("sentence cut short");
  return [...faults].map((fault) => `slide ${k + 1}: ${fault}`);
});
