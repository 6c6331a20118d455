// Fit each slide to its 1280 × 720 pixels by measuring it. reveal.js scales that to the screen.

const TEXT = [30, 28, 26, 24, 22]; // sizes of type, in the order of preference
const FULL = 0.9; // the share of a slide that text may fill, if it can be divided
const LEGEND = 20; // pixels that a plot leaves for the key to a pinned curve
const PLOTS = [320, 300, 280, 260, 240, 0]; // heights; 0 is the explorer's own choice
const SCALES = [1.7, 1.6, 1.5, 1.4, 1.3, 1.2]; // of an explorer or a mechanism

const frames = async (count) => { while (count--) await new Promise(requestAnimationFrame); };
const spills = (box) => box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1;
const fits = (body) => ![body, ...body.querySelectorAll(".main, .beside, div.math")].some(spills);

// Keep the first arrangement that fits, with the largest type. If none does, the last stays.
function fit(body, sizes, arrangements = [""]) {
  return sizes.some((size) => arrangements.some((arrangement) => {
    body.style.fontSize = `${size}px`;
    body.dataset.arrangement = arrangement;
    return fits(body);
  }));
}

// The caption goes wherever it leaves the picture larger.
function fitFigure(body) {
  const image = body.querySelector("img"), main = image.parentElement;
  const scale = (arrangement) => {
    return fit(body, TEXT.slice(2), [arrangement]) * Math.min(main.clientWidth / image.naturalWidth, main.clientHeight / image.naturalHeight);
  };
  const arrangements = ["stacked", "beside", ...(image.naturalHeight > 0.9 * image.naturalWidth ? ["tall"] : [])];
  const scales = arrangements.map(scale), best = arrangements[scales.indexOf(Math.max(...scales))];
  scale(best);
  if (best === "stacked") main.style.maxHeight = `${(main.clientWidth * image.naturalHeight) / image.naturalWidth}px`;
}

const height = (first, last) => last.getBoundingClientRect().bottom - first.getBoundingClientRect().top;

// The runs of blocks that stay together. One taller than `most` breaks before its paragraphs and items.
function runsOf(main, most) {
  for (const list of main.querySelectorAll(":scope > :is(ul, ol)")) {
    list.replaceWith(...[...list.children].map((item, k) => {
      const single = list.cloneNode();
      if (list.start) single.start = list.start + k;
      if (k) single.dataset.continues = "";
      single.append(item);
      return single;
    }));
  }
  const runs = [];
  for (const block of main.children) {
    if ("continues" in block.dataset) runs.at(-1).push(block);
    else runs.push([block]);
  }
  return runs.flatMap((run) => {
    if (height(run[0], run.at(-1)) <= most) return [run];
    const starts = run.flatMap((block, k) => (!k || block.matches(k > 1 ? "p, ul, ol" : "p") ? [k] : []));
    return starts.map((start, k) => run.slice(start, starts[k + 1]));
  });
}

// Share text out over as few slides as will hold it, and evenly.
function flow(slide) {
  const body = slide.querySelector(".body"), main = body.firstElementChild;
  body.style.fontSize = `${TEXT[0]}px`;
  const most = (body.clientHeight * TEXT[0]) / TEXT[2], runs = runsOf(main, most);
  const pack = (room) => runs.reduce((pages, run) => {
    if (pages.length && height(pages.at(-1)[0][0], run.at(-1)) <= room) pages.at(-1).push(run);
    else pages.push([run]);
    return pages;
  }, []);
  let room = FULL * body.clientHeight;
  const count = pack(room).length;
  while (room > 0 && pack(room - 10).length === count) room -= 10;
  const pages = pack(room), tail = pages.at(-1).flat();
  // A last line or two join the slide before, in smaller type.
  if (pages.length > 1 && height(tail[0], tail.at(-1)) < most / 5 && height(pages.at(-2)[0][0], tail.at(-1)) <= most) pages.at(-2).push(...pages.pop());
  main.replaceChildren();
  const copies = pages.map((page) => {
    const copy = slide.cloneNode(true);
    copy.querySelector(".main").append(...page.flat());
    return copy;
  });
  slide.replaceWith(...copies);
  copies.forEach((copy) => fit(copy.querySelector(".body"), TEXT));
}

// A short text goes on the slide of the prediction or the figure that it leads to, if there is room.
function joinNext(slide) {
  const next = slide.nextElementSibling, heading = (each) => each.querySelector("h2").textContent;
  const place = next?.querySelector("[data-kind=prediction] .main, [data-kind=figure] .beside");
  if (!place || heading(next) !== heading(slide)) return false;
  const main = slide.querySelector(".main"), blocks = [...main.children];
  const isCaption = place.matches(".beside");
  if (isCaption && main.querySelector("div.math, table")) return false;
  place.prepend(...blocks);
  const joined = isCaption ? fit(place.parentElement, [TEXT[2]], ["beside"]) : fit(place.parentElement, TEXT.slice(0, 3));
  if (joined) slide.remove();
  else main.append(...blocks);
  return joined;
}

// An explorer is drawn narrow and then magnified, so that all its text grows alike. It redraws
// itself a frame after its width changes.
async function fitLive(body) {
  const main = body.firstElementChild;
  const draw = async (scale, arrangement) => {
    body.dataset.arrangement = arrangement;
    main.style.width = `${Math.floor(body.clientWidth / scale)}px`;
    await frames(3);
    return main.offsetHeight * scale <= body.clientHeight;
  };
  let scale;
  search: for (scale of SCALES) {
    for (const arrangement of ["beside", "split", "stacked"]) if (await draw(scale, arrangement)) break search;
  }
  const plot = main.querySelector(".explorer-plot svg");
  const room = Math.max(main.offsetHeight, body.clientHeight / scale - LEGEND);
  for (const height of plot ? PLOTS : []) {
    plot.style.setProperty("--height", height);
    main.firstElementChild.explorer.draw();
    if (main.offsetHeight <= room) break;
  }
  // A pinned curve or a warning makes it taller. A slider must not move while it is held.
  const magnify = () => {
    if (main.offsetHeight && !main.matches(":active")) main.style.scale = Math.min(scale, body.clientHeight / main.offsetHeight);
  };
  magnify();
  new ResizeObserver(magnify).observe(main);
  addEventListener("pointerup", () => setTimeout(magnify));
}

async function layOut(slides) {
  const ofKind = (...kinds) => [...slides.children].filter((slide) => kinds.includes(slide.dataset.kind));
  const bodies = (...kinds) => ofKind(...kinds).map((slide) => slide.querySelector(".body"));
  ofKind("text").forEach((slide) => joinNext(slide) || flow(slide));
  bodies("aims", "prediction", "outcome").forEach((body) => fit(body, TEXT));
  bodies("result").forEach((body) => fit(body, [44, 40, 36, 32], ["stacked"]) || fit(body, [32, ...TEXT], ["stacked", "beside"]));
  bodies("figure").forEach(fitFigure);
  await Promise.all(bodies("live").map(fitLive));
}
