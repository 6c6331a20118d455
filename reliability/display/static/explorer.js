// Brings every element of class "explorer" on the page to life, and draws its plot.

const MARGIN = { top: 10, right: 24, bottom: 40 };

function makeAxis(values, isLog, snug, count) {
  const forward = isLog ? Math.log10 : (x) => x, usable = values.map(forward).filter(Number.isFinite);
  let [low, high] = usable.length ? [Math.min(...usable), Math.max(...usable)] : [0, 1];
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [low - 0.05 * (Math.abs(low) || 1), high + 0.05 * (Math.abs(high) || 1)];
  const rough = (high - low) / count, decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(decade * [1, 2, 5, 10].find((m) => m * decade >= rough), isLog ? 1 : 0);
  const first = Math.floor(low / step + 1e-6), last = Math.max(Math.ceil(high / step - 1e-6), first + 1);
  if (!snug) [low, high] = [first * step, last * step];
  let ticks = Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step);
  if (isLog && high - low <= count / 2.5) ticks = ticks.flatMap((power) => [1, 2, 5].map((m) => power + Math.log10(m)));
  ticks = ticks.filter((tick) => tick > low - 1e-6 * step && tick < high + 1e-6 * step);
  const share = (x) => (forward(x) - low) / (high - low);
  if (isLog && snug && ticks.length < 2) return { ticks: makeAxis([10 ** low, 10 ** high], false, true, count).ticks, share };
  return { ticks: ticks.map((tick) => (isLog ? 10 ** tick : tick)), share };
}

// The runs of a curve's points that lie from `top` to `bottom`, cut where they cross either.
function clipped(points, top, bottom) {
  const runs = [];
  let joined = false;
  points.slice(1).forEach(([x1, y1], i) => {
    const [x0, y0] = points[i], inside = (y) => y >= top && y <= bottom;
    const drawn = Number.isFinite(y0 + y1) && Math.max(y0, y1) >= top && Math.min(y0, y1) <= bottom;
    const cut = (x, y) => {
      const edge = Math.min(bottom, Math.max(top, y));
      return inside(y) ? [x, y] : [x0 + ((x1 - x0) * (edge - y0)) / (y1 - y0), edge];
    };
    if (drawn && !joined) runs.push([cut(x0, y0)]);
    if (drawn) runs.at(-1).push(cut(x1, y1));
    joined = drawn && inside(y1);
  });
  return runs;
}

// A sentence for each curve that the fixed vertical axis leaves out altogether.
function outside({ series, yRange }, prefix) {
  if (!yRange) return [];
  const [low, high] = yRange;
  return series.flatMap(({ label, y }) => {
    const known = y.filter((value) => !Number.isNaN(value));
    const side = Math.min(...known) > high + 1e-12 * Math.abs(high) ? "above" : Math.max(...known) < low - 1e-12 * Math.abs(low) ? "below" : "";
    return side && known.length ? [`${prefix}“${label}” is wholly ${side} the plotted range.`] : [];
  });
}

class Explorer {
  constructor(element) {
    const spec = (this.spec = JSON.parse(element.querySelector("script").textContent));
    element.querySelector(".explorer-body").innerHTML = `
      <div class="explorer-controls">
        ${spec.controls.map(controlMarkup).join("")}
        <div class="explorer-buttons">
          ${spec.presets.map(([label]) => `<button type="button" class="explorer-preset">${escaped(label)}</button>`).join("")}
          <span><button type="button" name="pin">Pin curve</button><button type="button" name="reset">Reset</button></span>
        </div>
        <p class="explorer-refusal" role="alert" hidden></p>
      </div>
      <div class="explorer-view">
        <div class="explorer-plot">
          <svg role="img" tabindex="0"></svg>
          <div class="explorer-tip" role="status" hidden></div>
          <ul class="explorer-legend"></ul>
          <p class="explorer-note" role="status" hidden></p>
          <p class="explorer-warning" role="alert" hidden></p>
        </div>
        <div class="explorer-indices"></div>
      </div>
      <details class="explorer-code"><summary>Python for this setting</summary><div></div></details>`;
    this.find = (selector) => element.querySelector(selector);
    this.svg = this.find("svg");
    this.width = 520;
    this.presets = [...element.querySelectorAll(".explorer-preset")];
    this.presets.forEach((button, k) => button.addEventListener("click", () => this.set(spec.presets[k][1])));
    for (const control of spec.controls) this.listenToControl(control);
    // The theme turns the page on an arrow key.
    element.addEventListener("keydown", (event) => event.key?.startsWith("Arrow") && event.stopPropagation());
    this.find("button[name=pin]").addEventListener("click", () => {
      this.pinned = [...this.pinned.filter((view) => JSON.stringify(view.setting) !== JSON.stringify(this.setting)).slice(-2), this.view];
      this.draw();
    });
    this.find("button[name=reset]").addEventListener("click", () => this.reset());
    this.listenToPlot();
    this.reset();
    new ResizeObserver(() => {
      if (this.svg.clientWidth && this.svg.clientWidth !== this.width) requestAnimationFrame(() => this.draw());
    }).observe(this.svg);
  }

  input(control) {
    return this.find(`.explorer-controls [name="${control.name}"]`);
  }

  box(control) {
    return this.find(`.explorer-value[data-control="${control.name}"]`);
  }

  // Fill an element with text, or hide it if there is none.
  say(selector, text) {
    const element = this.find(selector);
    element.hidden = !text;
    if (element.textContent !== text) element.textContent = text;
  }

  listenToControl(control) {
    const { name } = control, input = this.input(control), box = this.box(control);
    input.addEventListener("input", () => this.set({ [name]: valueAt(control, input.value) }, input));
    if (!box) return;
    const restore = () => (box.value = box.defaultValue);
    box.addEventListener("focus", () => box.select());
    box.addEventListener("keydown", (event) => event.key === "Escape" && restore());
    box.addEventListener("change", () => {
      if (box.value === box.defaultValue) return;
      const { value, refusal } = readTyped(control, box.value);
      if (!refusal) return this.set({ [name]: value }, box);
      restore();
      this.say(".explorer-refusal", refusal);
    });
  }

  reset() {
    this.pinned = [];
    this.set(Object.fromEntries(this.spec.controls.map((control) => [control.name, control.start])));
  }

  set(changes, source) {
    this.setting = { ...this.setting, ...changes };
    for (const control of this.spec.controls.filter(({ name }) => name in changes)) {
      const input = this.input(control), box = this.box(control), value = this.setting[control.name];
      if (input !== source) input.value = positionOf(control, value);
      if (!box) continue;
      const text = box === source && !control.options ? box.value.trim() : valueText(value);
      input.setAttribute("aria-valuetext", text);
      box.value = box.defaultValue = text;
      box.style.setProperty("--length", Math.max(text.length, ...(control.options?.map((name) => name.length) ?? [6])));
    }
    this.spec.presets.forEach(([, setting], k) => {
      this.presets[k].setAttribute("aria-pressed", Object.keys(setting).every((name) => setting[name] === this.setting[name]));
    });
    this.say(".explorer-refusal", "");
    this.view = computeView(this.spec, this.setting);
    this.pinned = this.pinned.filter((view) => view.plot === this.view.plot);
    this.draw();
  }

  // A point is drawn unless its estimated error would show.
  heights(series) {
    const scale = Math.max(...series.y.filter(Number.isFinite).map(Math.abs));
    return series.y.map((y, i) => (series.errors[i] > 1e-4 * (this.spec.yLog ? y : scale) ? NaN : y));
  }

  draw() {
    this.describe(); // first, since the indices decide how much room the plot has
    this.width = this.svg.clientWidth || this.width;
    const { spec, view, width } = this, views = [...this.pinned, view];
    const given = +getComputedStyle(this.svg).getPropertyValue("--height"); // a slide has room to fill
    const height = given || Math.round(Math.min(300, Math.max(230, 0.36 * this.find(".explorer-view").clientWidth)));
    const across = makeAxis(spec.against ? view.x : [0, ...view.x], spec.xLog, true, width / 95);
    const up = makeAxis(view.yRange ?? views.flatMap((v) => v.series.flatMap((s) => this.heights(s))), spec.yLog, !!view.yRange, 6);
    const left = 30 + 7 * Math.max(...up.ticks.map((tick) => format(tick, 12).length));
    const right = width - MARGIN.right, bottom = height - MARGIN.bottom, top = MARGIN.top;
    const px = (x) => left + across.share(x) * (right - left), py = (y) => bottom - up.share(y) * (bottom - top);
    const parts = [
      ...up.ticks.map((y) => `<path class="grid" d="M${left} ${py(y)}H${right}"/><text x="${left - 6}" y="${py(y) + 4}" text-anchor="end">${format(y, 12)}</text>`),
      ...across.ticks.map((x) => `<path class="grid" d="M${px(x)} ${top}V${bottom}"/><text x="${px(x)}" y="${bottom + 17}" text-anchor="middle">${format(x, 12)}</text>`),
      `<path class="axis" d="M${left} ${top}V${bottom}H${right}"/>`,
      `<text x="${(left + right) / 2}" y="${height - 6}" text-anchor="middle">${escaped(spec.xLabel)}</text>`,
      `<text transform="translate(12 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${escaped(view.yLabel)}</text>`,
    ];
    views.forEach((each, age) => each.series.forEach((series, order) => {
      const points = this.heights(series).map((y, i) => [px(each.x[i]), py(y)]).filter(([x]) => x < right + 0.5);
      const runs = clipped(points, top - 0.5, bottom + 0.5), end = runs.at(-1)?.at(-1), isPin = age < this.pinned.length;
      const path = runs.map((run) => `M${run.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`).join("");
      parts.push(`<path class="curve series-${order} ${isPin ? "pinned" : ""}" d="${path}"/>`);
      if (isPin && end && this.pinned.length > 1) parts.push(`<text class="pin" x="${end[0] + 4}" y="${end[1] + 4}">${age + 1}</text>`);
    }));
    if (view.marker !== null) parts.push(`<path class="cursor" d="M${px(view.marker)} ${top}V${bottom}"/>`);
    this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.svg.setAttribute("aria-label", `${view.yLabel} against ${spec.xLabel}. ${spec.caption} The arrow keys read off values.`);
    this.svg.innerHTML = `${parts.join("")}<g class="reading"></g>`;
    this.frame = { px, py, top, bottom };
    this.read(null);
  }

  describe() {
    const { spec, view, pinned } = this, views = [view, ...pinned];
    const pins = pinned.map(({ setting }, k) => {
      const changed = spec.controls.filter(({ name }) => setting[name] !== this.setting[name]);
      const text = changed.map(({ name, label }) => `${label} = ${valueText(setting[name])}`).join(", ");
      return `<li>${swatch(0, "pinned")}Pin ${k + 1}: ${escaped(text || "now move a control")}</li>`;
    });
    this.find(".explorer-legend").innerHTML = [...view.series.map((s, order) => `<li>${swatch(order)}${escaped(s.label)}</li>`), ...pins].join("");

    const blocks = spec.indices.map(([, name], k) => ({ name, cell: (series) => shown(series.indices[k]) }));
    const table = valueTable(views, views.map((_, k) => (k ? `Pin ${k}` : "Now")), blocks, (series) => series.code);
    Object.assign(this.find(".explorer-indices"), { innerHTML: table, hidden: !table });

    const lines = view.series.filter((series) => series.code).map(({ label, code }) => {
      const comment = view.series.length > 1 ? `<span># ${escaped(label)}</span>` : "";
      return `${comment}<code>${escaped(roundedCode(code))}</code>`;
    });
    this.find(".explorer-code div").innerHTML = lines.join("");
    this.find(".explorer-code").hidden = !lines.length;

    this.say(".explorer-note", views.flatMap((each, k) => outside(each, k ? `Pin ${k}: ` : "")).join(" "));
    const gaps = view.series.some((s) => this.heights(s).some((y, i) => Number.isNaN(y) && view.x[i] > 0));
    this.say(".explorer-warning", gaps ? "Some points cannot be computed accurately in the browser, and are left out. The Python below gives them." : "");
  }

  listenToPlot() {
    const point = (event) => {
      const box = this.svg.getBoundingClientRect(), x = ((event.clientX - box.left) / box.width) * this.width;
      const gaps = this.view.x.map((value) => Math.abs(this.frame.px(value) - x));
      this.read(gaps.indexOf(Math.min(...gaps)));
    };
    this.svg.addEventListener("pointermove", point);
    this.svg.addEventListener("pointerdown", point);
    this.svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.read(null));
    this.svg.addEventListener("blur", () => this.read(null));
    this.svg.addEventListener("keydown", (event) => {
      const last = this.view.x.length - 1, now = this.reading ?? -1;
      const next = { ArrowRight: now + 1, ArrowLeft: now - 1, Home: 0, End: last }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      this.read(Math.max(0, Math.min(last, next)));
    });
  }

  // Show the values at one point of the horizontal axis, or at none.
  read(i) {
    const { view, frame } = this, tip = this.find(".explorer-tip"), marks = this.find(".reading");
    this.reading = i;
    tip.hidden = i === null;
    if (i === null) return marks.replaceChildren();
    const at = view.x[i], x = frame.px(at), views = [view, ...this.pinned];
    // A pin with another horizon has other points. Its nearest is read, and its column says where.
    const places = views.map((each) => {
      const gaps = each.x.map((value) => Math.abs(value - at));
      return at > Math.max(...each.x) * (1 + 1e-9) && !this.spec.against ? -1 : gaps.indexOf(Math.min(...gaps));
    });
    const heads = views.map((each, k) => {
      const there = each.x[places[k]] ?? at;
      return k ? `Pin ${k}${Math.abs(there - at) > 1e-9 * Math.abs(at) ? ` at ${format(there, 4)}` : ""}` : "Now";
    });
    const dots = views.flatMap((each, k) => each.series.map((s, order) => {
      const y = frame.py(this.heights(s)[places[k]]), isSeen = y >= frame.top - 0.5 && y <= frame.bottom + 0.5;
      return isSeen ? `<circle class="series-${order} ${k ? "pinned" : ""}" cx="${frame.px(each.x[places[k]])}" cy="${y}" r="4"/>` : "";
    }));
    marks.innerHTML = `<path class="cursor" d="M${x} ${frame.top}V${frame.bottom}"/>${dots.join("")}`;
    const cell = (s, k) => (places[k] < 0 ? "–" : shown(s.y[places[k]], s.errors[places[k]]));
    tip.innerHTML = `<b>${escaped(this.spec.xLabel)}: ${format(at, 4)}</b>${valueTable(views, heads, [{ name: view.yLabel, cell }])}`;
    const beside = x < this.width / 2 ? x + 10 : x - 10 - tip.offsetWidth;
    tip.style.left = `${Math.max(0, Math.min(beside, this.width - tip.offsetWidth))}px`;
  }
}

function start() {
  for (const element of document.querySelectorAll(".explorer")) element.explorer ??= new Explorer(element);
}

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
else start();
