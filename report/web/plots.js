// Gives each plot its values under the pointer and its switches, and opens the curves of a matrix.
(() => {
  /** A tip lists no more lines than this. They are those nearest to the pointer. */
  const MOST_LINES = 8;

  /** @type {(tag: string, attributes: Record<string, string | number>, text?: string) => SVGElement} */
  const drawing = (tag, attributes, text = "") => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
    element.textContent = text;
    return element;
  };

  /** @type {(value: number) => string} */
  const shown = (value) => {
    const rounded = Number(value.toPrecision(5));
    return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
  };

  /** @type {(axis: PlotAxis, value: number) => number} */
  const pixelOf = ({ logarithmic, range, pixels }, value) => {
    const share = ((logarithmic ? Math.log10(value) : value) - range[0]) / (range[1] - range[0]);
    return pixels[0] + share * (pixels[1] - pixels[0]);
  };

  /** @type {(plot: Plot, series: Series, pointer: DOMPoint) => { series: Series, index: number, x: number, y: number }} */
  const nearestPoint = ({ axes }, series, pointer) => {
    const distances = series.x.map((x) => Math.abs(pixelOf(axes[0], x) - pointer.x));
    const index = distances.reduce((best, distance, other) => (distance < distances[best] ? other : best), 0);
    return { series, index, x: pixelOf(axes[0], series.x[index]), y: pixelOf(axes[1], series.y[index]) };
  };

  /** @type {(figure: Element, plot: Plot, isOn: (series: Series) => boolean) => void} */
  const showValues = (figure, plot, isOn) => {
    const picture = /** @type {SVGSVGElement} */ (figure.querySelector("svg"));
    const marks = picture.appendChild(drawing("g", {}));
    const tip = figure.appendChild(Object.assign(document.createElement("div"), { className: "tip", hidden: true }));
    picture.addEventListener("pointerleave", () => {
      tip.hidden = true;
      marks.replaceChildren();
    });
    picture.addEventListener("pointermove", (event) => {
      const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM()?.inverse());
      const all = plot.series.filter((series) => series.x.length > 0 && isOn(series));
      const points = all.map((series) => nearestPoint(plot, series, pointer));
      points.sort((one, other) => Math.hypot(one.x - pointer.x, one.y - pointer.y) - Math.hypot(other.x - pointer.x, other.y - pointer.y));
      // Lines with other rows are listed only where they have a point close by.
      const listed = points.filter((point) => Math.abs(point.x - points[0].x) < 4).slice(0, MOST_LINES);
      tip.hidden = listed.length === 0;
      if (tip.hidden) return;
      listed.sort((one, other) => one.y - other.y);
      const lines = listed.map(({ series, index }) => {
        const line = document.createElement("div");
        const lower = series.lower ? `${shown(series.lower[index])} to ` : "";
        line.textContent = `${series.label || plot.axes[1].label}: ${lower}${shown(series.y[index])}`;
        line.style.borderLeft = `4px solid ${series.colour}`;
        return line;
      });
      const title = `${plot.axes[0].label}: ${shown(points[0].series.x[points[0].index])}`;
      tip.replaceChildren(Object.assign(document.createElement("b"), { textContent: title }), ...lines);
      marks.replaceChildren(...listed.map(({ series, x, y }) => drawing("circle", { cx: x, cy: y, r: 13, fill: series.colour })));
      const frame = figure.getBoundingClientRect();
      const left = event.clientX - frame.left;
      tip.style.left = `${Math.max(0, left > frame.width / 2 ? left - tip.offsetWidth - 14 : left + 14)}px`;
      tip.style.top = `${event.clientY - frame.top + 14}px`;
    });
  };

  for (const figure of document.querySelectorAll("figure.plot")) {
    /** @type {Plot} */
    const plot = JSON.parse(figure.querySelector("script")?.textContent ?? "");
    /** @type {Set<Series>} */
    const hidden = new Set();
    const groups = /** @type {NodeListOf<SVGElement>} */ (figure.querySelectorAll("g.series"));
    for (const button of figure.querySelectorAll("button")) {
      button.addEventListener("click", () => {
        const turnsOn = button.ariaPressed === "false";
        button.ariaPressed = String(turnsOn);
        for (const index of (button.dataset.series ?? "").split(" ").map(Number)) {
          groups[index].style.display = turnsOn ? "" : "none";
          hidden[turnsOn ? "delete" : "add"](plot.series[index]);
        }
      });
    }
    showValues(figure, plot, (series) => !hidden.has(series));
  }

  /** @type {(title: string, times: number[], zth: number[]) => HTMLElement} */
  const curveFigure = (title, times, zth) => {
    const step = 10 ** Math.floor(Math.log10(Math.max(...zth, 1e-12) / 2.5));
    const tick = [1, 2, 5, 10].map((factor) => factor * step).find((each) => 8 * each > Math.max(...zth)) ?? step;
    const [first, last] = [Math.floor(Math.log10(times[0]) + 1e-6), Math.ceil(Math.log10(times[times.length - 1]) + 1e-6)];
    const ticks = Math.max(1, Math.ceil(Math.max(...zth) / tick));
    /** @type {[PlotAxis, PlotAxis]} */
    const axes = [
      { label: "Time (s)", logarithmic: true, range: [first, last], pixels: [230, 1650] },
      { label: "Zth (K/W)", logarithmic: false, range: [0, ticks * tick], pixels: [900, 25] },
    ];
    const picture = drawing("svg", { viewBox: "0 0 1710 1050", "font-size": 37, "text-anchor": "middle" });
    const gridLine = { stroke: "#dee2e8", "stroke-width": 3 };
    for (let exponent = first; exponent <= last; exponent++) {
      const x = pixelOf(axes[0], 10 ** exponent);
      picture.append(drawing("path", { d: `M${x} 25V900`, ...gridLine }), drawing("text", { x, y: 950 }, `1e${exponent}`));
    }
    for (let count = 0; count <= ticks; count++) {
      const y = pixelOf(axes[1], count * tick);
      const label = drawing("text", { x: 215, y: y + 12, "text-anchor": "end" }, shown(count * tick));
      picture.append(drawing("path", { d: `M230 ${y}H1650`, ...gridLine }), label);
    }
    const series = { label: title, colour: "#1f77b4", x: times, y: zth };
    const points = times.map((time, row) => `${pixelOf(axes[0], time)},${pixelOf(axes[1], zth[row])}`).join(" ");
    picture.append(
      drawing("text", { x: 940, y: 1020 }, axes[0].label),
      drawing("text", { transform: "translate(50 460) rotate(-90)" }, axes[1].label),
      drawing("polyline", { points, fill: "none", stroke: series.colour, "stroke-width": 5 }),
    );
    const figure = Object.assign(document.createElement("figure"), { className: "opened" });
    figure.append(Object.assign(document.createElement("figcaption"), { textContent: title }), picture);
    showValues(figure, { axes, series: [series] }, () => true);
    return figure;
  };

  for (const figure of document.querySelectorAll("figure.matrix")) {
    /** @type {Matrix} */
    const { sensors, sources, times, zth } = JSON.parse(figure.querySelector("script")?.textContent ?? "");
    const values = new Float32Array(Uint8Array.from(atob(zth), (sign) => sign.charCodeAt(0)).buffer);
    const map = /** @type {HTMLElement} */ (figure.querySelector("img"));
    const caption = /** @type {HTMLElement} */ (figure.querySelector("output"));
    /** @type {(sensor: number, source: number) => [string, number[]]} */
    const pair = (sensor, source) => {
      const start = (sensor * sources.length + source) * times.length;
      return [`${sensors[sensor]}/${sources[source]}`, [...values.subarray(start, start + times.length)]];
    };
    /** @type {(event: MouseEvent) => [string, number[]]} */
    const pairAt = ({ offsetX, offsetY }) => {
      /** @type {(share: number, count: number) => number} */
      const index = (share, count) => Math.max(0, Math.min(count - 1, Math.floor(share * count)));
      return pair(index(offsetY / map.clientHeight, sensors.length), index(offsetX / map.clientWidth, sources.length));
    };
    const [firstTitle, firstCurve] = pair(Math.min(1, sensors.length - 1), 0);
    let opened = curveFigure(firstTitle, times, firstCurve);
    figure.after(opened);
    map.addEventListener("pointermove", (event) => {
      const [title, curve] = pairAt(event);
      caption.textContent = `${title}: ${shown(curve[curve.length - 1])} K/W`;
    });
    map.addEventListener("click", (event) => {
      const [title, curve] = pairAt(event);
      const next = curveFigure(title, times, curve);
      opened.replaceWith(next);
      opened = next;
    });
  }
})();
